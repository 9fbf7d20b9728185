"""Refit heat-transfer correlations to measurement campaigns."""
