"""Targeting, the search for a design, and the workers that run them."""
