"""Step 1, and first networks."""
