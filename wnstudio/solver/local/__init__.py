"""The best flows and duties for one structure."""
