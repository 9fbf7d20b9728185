"""SIMULATED tables, and the textbook linear algebra that the fits are checked against."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def line():
    rng = np.random.default_rng(1)
    x = np.linspace(1, 10, 25)
    return pd.DataFrame({"x": x, "y": 2 + 0.5 * x + rng.normal(0, 0.2, 25)})


@pytest.fixture
def labs():
    rng = np.random.default_rng(2)
    lab = np.repeat(np.arange(8), [4, 6, 8, 10, 12, 16, 20, 30])
    ratio = np.exp(rng.uniform(2, 7, 8)[lab] + rng.uniform(-0.7, 0.7, len(lab)))
    errors = rng.normal(0, 0.1, 8)[lab] + rng.normal(0, 0.04, len(lab))
    return pd.DataFrame({"lab": lab, "rho_ratio": ratio, "Phi": 0.64 * ratio**0.13 * np.exp(errors)})


@pytest.fixture
def ols():
    def solve(x, y, sigma=1.0):
        """Intercept and slope, their covariance for unit variance, and the residual variance."""
        design = np.column_stack([np.ones(len(x)), x]) / np.reshape(np.asarray(sigma), (-1, 1))
        target = np.asarray(y) / np.asarray(sigma)
        inverse = np.linalg.inv(design.T @ design)
        beta = inverse @ design.T @ target
        return beta, inverse, np.sum((target - design @ beta) ** 2) / (len(x) - 2)

    return solve
