"""Project and result files."""
