"""How far a variance from resampled campaigns can be trusted when the campaigns are few or unequal.

In the linearised fit such a variance is a quadratic form in the rows' errors. Under the fitted
random-effects model its mean gives its bias, and its variance gives Satterthwaite degrees of freedom.
This is Bell and McCaffrey's idea, applied to any resampling weights.
"""

import numpy as np

from fitkit.arrays import Floats, Ints
from fitkit.fitting.estimation import Estimation


class Calibration:
    """`counts` has a row for each resample and a column for each unit; variance = factor·Σ(θ − mean θ)²."""

    def __init__(self, fit: Estimation, units: Ints, counts: Floats, factor: float) -> None:
        problem, basis = fit.problem, fit.basis
        weights = np.ones(problem.size) if problem.root_weights is None else problem.root_weights
        shape = 1 / problem.sigma(fit.theta)
        shape *= weights / np.sqrt(np.mean(shape**2))
        # A random-effects fit has already taken the shared part out of the residuals.
        shared = fit.effects.correlation if fit.effects and not problem.offsets else 0.0
        order = np.argsort(units, kind="stable")
        parts = np.split(order, np.flatnonzero(np.diff(units[order])) + 1)
        information = np.array([basis[:, rows] @ basis[:, rows].T for rows in parts])
        own = np.array([(basis[:, rows] * weights[rows] ** 2) @ basis[:, rows].T for rows in parts])
        offset = np.array([basis[:, rows] @ shape[rows] for rows in parts])
        self._score_covariance = (1 - shared) * own + shared * offset[:, :, None] * offset[:, None, :]
        self._scores = np.array([basis[:, rows] @ fit.linearised[0][rows] for rows in parts])
        self._inverses = np.linalg.pinv(np.tensordot(counts, information, 1), rcond=1e-10, hermitian=True)
        self._counts, self._factor = counts, factor

    def covariance(self) -> Floats:
        """The resampling covariance of the linearised fit, in the coordinates of its basis."""
        moves = np.einsum("bij,bj->bi", self._inverses, self._counts @ self._scores)
        moves -= moves.mean(axis=0)
        return np.asarray(self._factor * moves.T @ moves)

    def along(self, direction: Floats) -> tuple[float, float]:
        """For one combination of the constants: the true over the expected standard error, and the dof."""
        loads = self._counts[:, :, None] * (self._inverses @ direction)[:, None, :]
        loads -= loads.mean(axis=0)
        spread = np.einsum("bgi,gij->bgj", loads, self._score_covariance)
        form = self._factor * spread.reshape(len(loads), -1) @ loads.reshape(len(loads), -1).T
        truth = direction @ self._score_covariance.sum(axis=0) @ direction
        if not (np.trace(form) > 0 and truth > 0):
            return np.nan, np.nan
        return float(np.sqrt(truth / np.trace(form))), max(float(np.trace(form) ** 2 / np.sum(form**2)), 1.0)
