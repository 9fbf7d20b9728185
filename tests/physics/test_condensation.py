import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_ivp

from fitkit.physics import condensation
from fitkit.physics.derive import Deriver


def one_row(fluid, **numbers):
    return Deriver(
        {"fluid": np.array([fluid], dtype=object)} | {k: np.array([v]) for k, v in numbers.items()}, 1
    )


def test_the_ortho_fraction_solves_eq_2():
    solved = solve_ivp(lambda hours, x: -0.0114 * x**2, (0, 100), [0.75], rtol=1e-10, atol=1e-12)
    assert condensation.ortho_fraction(100 * 3600) == pytest.approx(solved.y[0, -1], rel=1e-8)


def test_the_conversion_heat_is_the_first_rotational_step():
    step = 2 * 59.32 * 11.9627  # 2·B, with B in 1/cm, as J/mol.
    assert pytest.approx(step / 2.01588e-3, rel=0.002) == condensation.CONVERSION_HEAT
    assert condensation.conversion_power(1.0, 0.5) == pytest.approx(0.0114 * 0.25 * 703e3 / 3600)


@pytest.mark.parametrize("fluid", ["Hydrogen", "Nitrogen", "Water"])
def test_the_slope_of_the_saturation_line(fluid):
    above, below = (PropsSI("T", "P", P, "Q", 0, fluid) for P in (100_050, 99_950))
    assert condensation.saturation_slope(one_row(fluid, P=1e5)) == pytest.approx(
        (above - below) / 100, rel=1e-5
    )


def test_vapour_shear_is_eq_3():
    # Pr = 2, H = 0.01 and R = 100, so chi = 0.45·3.2^(1/3). 4·q·L/(D·rho_v·h_fg) is 2 m/s.
    film = {"cp_l": 2000, "mu_l": 1e-4, "k_l": 0.1, "rho_l": 1000, "rho_v": 1, "mu_v": 1e-5, "h_fg": 2e5}
    film |= {"dT": 1, "L": 0.1, "D": 0.01, "q": 1e4}
    expected = 20 * 0.45**4 * 3.2 ** (4 / 3) * 0.01 * 2**2 / (9.80665 * 2 * 0.1)
    assert condensation.vapour_shear(one_row("any", **film)) == pytest.approx(expected)
    assert condensation.vapour_shear(one_row("any", **film, u=4)) == pytest.approx(4 * expected)
