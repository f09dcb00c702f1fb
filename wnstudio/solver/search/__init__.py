"""Step 2: the search over structures."""
