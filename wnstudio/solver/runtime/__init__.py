"""Runs, workers and studies."""
