"""Correlations: the type, formulas, and one module for each physical topic."""
