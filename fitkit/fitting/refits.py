"""The refits behind the bootstrap, the jackknife and cross-validation. Workers import only this and NumPy."""

from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Floats, Ints
from fitkit.fitting.descent import descend
from fitkit.fitting.linear import Linear, examine
from fitkit.fitting.problem import Problem


def draw_counts(seed: int, number: int, units: int) -> Ints:
    """How often resample `number` draws each unit."""
    return np.bincount(np.random.default_rng([seed, number]).integers(units, size=units), minlength=units)


@dataclass(frozen=True, eq=False)
class Resample:
    """Refit to units drawn with replacement; `units` gives each row's. A failed refit gives None."""

    problem: Problem
    theta: Floats
    units: Ints
    unit_count: int
    seed: int

    def __call__(self, number: int) -> Floats | None:
        roots = np.sqrt(draw_counts(self.seed, number, self.unit_count)).take(self.units)
        rows = np.flatnonzero(roots)
        refit = _refit(self.problem.take(rows, roots.take(rows)), self.theta, tolerance=0.01)
        return None if refit is None else _determined(*refit)


@dataclass(frozen=True, eq=False)
class HoldOut:
    """Refit without one fold. Gives the constants and the fold's predictions, or None for a failed refit."""

    problem: Problem
    theta: Floats
    folds: Ints

    def __call__(self, fold: int) -> tuple[Floats, Floats] | None:
        refit = _refit(self.problem.take(np.flatnonzero(self.folds != fold)), self.theta, tolerance=1e-5)
        if refit is None:
            return None
        theta, linear = refit
        predicted, gradient = self.problem.curve.take(np.flatnonzero(self.folds == fold)).values_and_gradient(
            theta
        )
        if linear is not None:
            # What the other rows leave open still has its value from the full fit, which saw this fold.
            predicted = np.where(linear.cannot_see(gradient), np.nan, predicted)
        return _determined(theta, linear), predicted


def _refit(problem: Problem, theta: Floats, tolerance: float) -> tuple[Floats, Linear | None] | None:
    """The constants, with their linearisation where the rows leave some undetermined."""
    solution = descend(problem, theta, tolerance=tolerance, steps=500)
    if not solution.converged:
        return None
    if solution.full_rank:
        return solution.theta, None
    return solution.theta, examine(problem, solution.theta, problem.linearise(solution.theta)[1])


def _determined(theta: Floats, linear: Linear | None) -> Floats:
    return theta if linear is None else np.where(linear.undetermined, np.nan, theta)
