"""Derivatives and solvers."""
