"""The bound, the diagnosis, the prices of limits and the baseline."""
