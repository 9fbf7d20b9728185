"""The solve, its uncertainty, and the error statistics."""
