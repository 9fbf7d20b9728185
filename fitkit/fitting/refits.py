"""The refits behind the bootstrap, the jackknife and cross-validation. Workers import only this and NumPy."""

from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Floats, Ints, Mask
from fitkit.fitting.linear import Linear, examine
from fitkit.fitting.problem import Problem
from fitkit.fitting.warm import refit


def draw_counts(seed: int, number: int, units: int) -> Ints:
    """How often resample `number` draws each unit."""
    return np.bincount(np.random.default_rng([seed, number]).integers(units, size=units), minlength=units)


@dataclass(frozen=True, eq=False)
class Resample:
    """Refit to units drawn with replacement; `units` gives each row's. A failed refit gives None."""

    problem: Problem
    theta: Floats
    logged: Mask
    units: Ints
    unit_count: int
    seed: int

    def __call__(self, number: int) -> Floats | None:
        roots = np.sqrt(draw_counts(self.seed, number, self.unit_count)).take(self.units)
        rows = np.flatnonzero(roots)
        found = _refit(self.problem.take(rows, roots.take(rows)), self.theta, self.logged, 0.05)
        return None if found is None else _determined(*found)


@dataclass(frozen=True, eq=False)
class HoldOut:
    """Refit without one fold. Gives the constants and the fold's predictions, or None for a failed refit."""

    problem: Problem
    theta: Floats
    logged: Mask
    folds: Ints

    def __call__(self, fold: int) -> tuple[Floats, Floats] | None:
        found = _refit(self.problem.take(np.flatnonzero(self.folds != fold)), self.theta, self.logged, 1e-4)
        if found is None:
            return None
        theta, linear = found
        predicted, gradient = self.problem.curve.take(np.flatnonzero(self.folds == fold)).values_and_gradient(
            theta
        )
        if linear is not None:
            # What the other rows leave open still has its value from the full fit, which saw this fold.
            predicted = np.where(linear.cannot_see(gradient), np.nan, predicted)
        return _determined(theta, linear), predicted


def _refit(
    problem: Problem, theta: Floats, logged: Mask, tolerance: float
) -> tuple[Floats, Linear | None] | None:
    """The constants, with their linearisation where the rows leave some undetermined."""
    solution = refit(problem, theta, tolerance, logged)
    if not solution.converged:
        return None
    if solution.full_rank:
        return solution.theta, None
    return solution.theta, examine(problem, solution.theta, problem.linearise(solution.theta)[1])


def _determined(theta: Floats, linear: Linear | None) -> Floats:
    return theta if linear is None else np.where(linear.undetermined, np.nan, theta)
