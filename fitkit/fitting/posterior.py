"""A posterior through emcee: flat priors inside the bounds, with the scatter and the offsets integrated out."""

from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Floats
from fitkit.errors import InputError
from fitkit.fitting.estimation import Estimation
from fitkit.fitting.options import Options
from fitkit.fitting.problem import Problem
from fitkit.fitting.spread import TAILS, Spread, unknown_spread
from fitkit.fitting.targets import Targets

_CHUNK, _MOST_STEPS = 500, 20_000
# The chains must be this many autocorrelation times long, and agree to this split R-hat.
_TIMES, _R_HAT = 30, 1.05
_KEPT = 4000


@dataclass(frozen=True, eq=False)
class _LogPosterior:
    """With campaigns, a last coordinate is asinh of the scatter between over that within, flat in that ratio."""

    problem: Problem
    shape: Floats | None
    scale_is_given: bool

    def __call__(self, points: Floats) -> Floats:
        problem = self.problem
        theta = points[:, : len(problem.lower)]
        allowed = ((theta >= problem.lower) & (theta <= problem.upper)).all(axis=1)
        with np.errstate(all="ignore"):
            residuals = problem.residuals(theta.clip(problem.lower, problem.upper))
            squares = np.sum(residuals**2, axis=1)
            if self.shape is None:
                density = -squares / 2 if self.scale_is_given else -problem.size / 2 * np.log(squares)
            else:
                allowed &= points[:, -1] >= 0
                ratio = np.sinh(points[:, -1:]) ** 2
                mass = ratio * np.add.reduceat(self.shape**2, problem.starts)
                sums = np.add.reduceat(residuals * self.shape, problem.starts, axis=1)
                squares -= np.sum(ratio * sums**2 / (1 + mass), axis=1)
                density = -problem.size / 2 * np.log(squares) - np.log1p(mass).sum(axis=1) / 2
                density += np.log(np.cosh(points[:, -1]))
        return np.where(allowed & np.isfinite(density), density, -np.inf)


def require_emcee(options: Options) -> None:
    """Refuse, before any work, a posterior that cannot be had."""
    if options.loss != "squares" or options.weighting not in (None, "random-effects"):
        raise InputError(
            "--intervals posterior assumes normal scatter with an offset for each campaign. "
            "Drop --loss and --weighting, or use --bootstrap."
        )
    try:
        import emcee  # noqa: F401
    except ImportError:
        raise InputError(
            '--intervals posterior needs the emcee extra. In fitkit\'s folder: pip install ".[emcee]"'
        ) from None


def posterior(fit: Estimation, targets: Targets, seed: int) -> Spread:
    """Sample until the chains pass their checks; if they never do, the uncertainty is unknown."""
    import emcee

    root, _ = fit.ordinary_root()
    if len(fit.linear.blind) or not np.linalg.norm(root) > 0 or 1 < len(fit.rows.cluster_names) < 4:
        return unknown_spread(
            targets.count,
            "With flat priors these data give no proper posterior: it needs every constant determined, some "
            "scatter, and one campaign or at least four. Fix a constant, or use another --intervals.",
        )
    rng = np.random.default_rng(seed)
    start = _starts(fit, root, rng)
    offsets = fit.problem.offsets
    density = _LogPosterior(
        fit.problem.standardised(), offsets.shape if offsets else None, fit.scale_is_given
    )
    sampler = emcee.EnsembleSampler(*start.shape, density, vectorize=True, moves=emcee.moves.DEMove())
    state = emcee.State(start, random_state=np.random.RandomState(rng.integers(2**32)).get_state())
    converged = False
    while not converged and sampler.iteration < _MOST_STEPS:
        with np.errstate(all="ignore"):
            state = sampler.run_mcmc(
                state, max(_CHUNK, sampler.iteration // 2), skip_initial_state_check=True
            )
            chain = sampler.get_chain(discard=sampler.iteration // 5)
            time, r_hat = float(emcee.autocorr.integrated_time(chain, tol=0).max()), _split_r_hat(chain)
        converged = len(chain) >= _TIMES * time and r_hat < _R_HAT
    diagnostics = {
        "converged": converged,
        "walkers": len(start),
        "steps": sampler.iteration,
        "autocorrelation_time": time,
        "effective_samples": len(chain) * len(start) / time,
        "r_hat": r_hat,
        "acceptance": float(sampler.acceptance_fraction.mean()),
    }
    if not converged:
        return unknown_spread(
            targets.count,
            f"The posterior's chains did not converge in {sampler.iteration:,} steps (R-hat {r_hat:.3g}), so the "
            "uncertainty is unknown. Bound the constants, or use --intervals profile.",
            **diagnostics,
        )
    thetas = chain[..., : len(fit.theta)].reshape(-1, len(fit.theta))
    draws = targets.values(thetas)
    low, high = np.quantile(draws, TAILS, axis=0)
    note = f"Intervals are credible intervals, with flat priors{' and campaign offsets' if offsets else ''}."
    samples = thetas[rng.permutation(len(thetas))[:_KEPT]]
    return Spread(draws.std(axis=0), low, high, [note], [], diagnostics, samples)


def _starts(fit: Estimation, root: Floats, rng: np.random.Generator) -> Floats:
    """A small cloud about the solution, folded back inside the bounds."""
    problem, walkers = fit.problem, max(32, 6 * len(fit.theta))
    cloud = fit.theta + 0.1 * rng.normal(size=(walkers, len(root))) @ root
    cloud = (2 * cloud.clip(problem.lower, problem.upper) - cloud).clip(problem.lower, problem.upper)
    if problem.offsets is None:
        return np.asarray(cloud)
    ratio = np.arcsinh(np.sqrt(problem.offsets.ratio)) + 0.1 * rng.normal(size=walkers)
    return np.column_stack([cloud, np.abs(ratio)])


def _split_r_hat(chain: Floats) -> float:
    half = len(chain) // 2
    halves = np.concatenate([chain[:half], chain[-half:]], axis=1)
    within, between = halves.var(axis=0, ddof=1).mean(axis=0), halves.mean(axis=0).var(axis=0, ddof=1)
    return float(np.sqrt((half - 1) / half + between / within).max())
