"""A network while it is changed."""
