"""Monde's model as one would first write it: a row at a time, with brentq inside minimize_scalar.

It shares no code with fitkit. It finds a local maximum, so it may fall short where there are two.
"""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

INPUTS = ("D", "L_D", "Bo", "g", "rho_l", "rho_v", "mu_l", "mu_v")


def scalar_j_star(D, L_D, Bo, g, rho_l, rho_v, mu_l, mu_v):
    """The greatest j_star of eq. 16 for one tube, from SI values."""
    r, B = rho_v / rho_l, math.sqrt(Bo)
    n = 1.63 + 4.74 / B
    m = 0.2574 * (B / 2) ** n * 10 ** (9.07 / B)
    mass_flux = math.sqrt(g * (rho_l - rho_v) * D * rho_v)

    def wall_friction(Re):
        if Re <= 160:
            return 16 / Re
        if Re <= 1e4:
            x = math.log(Re)
            return math.exp(5.4862 - 2.1028 * x + 0.11855 * x**2 - 0.0013035 * x**3)
        return 0.079 * Re**-0.25

    def surface_friction(Re, alpha, k):
        turbulent = 0.005 + m * (1 - math.sqrt(alpha)) ** n
        if Re > 20000:
            return turbulent
        if Re > 11000:
            return turbulent * (0.8 + 0.2 * (Re - 11000) / 9000)
        capped = min(Re, 2900)
        A = alpha * capped / (32 * k * L_D)
        laminar = 16 / capped * A / math.expm1(A)
        return laminar + (Re - capped) / 8100 * (0.8 * turbulent - laminar)

    def imbalance(j, alpha):
        k = 1 + r * alpha / (1 - alpha)
        C_i = surface_friction(D * j * mass_flux * k / (mu_v * alpha), alpha, k)
        C_w = wall_friction(D * j * mass_flux / mu_l)
        return 2 * C_i * (j * k) ** 2 / alpha**2.5 + 2 * C_w * r * j**2 / (1 - alpha) ** 2 - (1 - alpha)

    best = minimize_scalar(
        lambda alpha: -brentq(imbalance, 1e-9, 50.0, args=(alpha,)),
        bounds=(0.5, 0.9999),
        method="bounded",
        options={"xatol": 1e-6},
    )
    return -best.fun


def baseline_j_star(inputs):
    """j_star for every row. `inputs` maps each of INPUTS to an SI array, or to one number for all rows."""
    columns = np.broadcast_arrays(*(np.atleast_1d(inputs[name]) for name in INPUTS))
    return np.array([scalar_j_star(*row) for row in np.transpose(columns).tolist()])


def check_agreement(j_star, baseline):
    """Raise unless fitkit's j_star agrees with the baseline's; return the share of rows within 1e-6.

    It may nowhere be lower. It may be a little higher in a few rows, where the baseline took the lesser of
    two maxima.
    """
    excess = np.asarray(j_star) / baseline - 1
    share = float(np.mean(np.abs(excess) <= 1e-6))
    if not (excess.min() >= -1e-6 and excess.max() <= 0.02 and share >= 0.97):
        raise AssertionError(
            f"j_star differs from the baseline by {excess.min():.2g} to {excess.max():.2g}; "
            f"{share:.1%} of the rows are within 1e-6."
        )
    return share
