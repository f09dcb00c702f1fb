"""The whole MINLP, for other solvers."""
