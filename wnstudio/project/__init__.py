"""What the user asks: elements, economics, rules, distances and the checks on them."""
