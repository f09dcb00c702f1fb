"""The site plan on which the user draws."""
