"""The results in shared/data/README.md, which plain NumPy, lmfit and CoolProp scripts gave."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx


def total(result, constants):
    (row,) = (r for r in result["errors"] if (r["constants"], r["group"]) == (constants, "all"))
    return row


@pytest.fixture
def nrc(cli, shared):
    def fit(*options):
        table = shared / "data" / "nrc-tube-chf.csv"
        return cli("fit", table, "--set", "fluid=Water", "--model", "hall-mudawar", "--json", *options).json

    return fit


def test_nrc_subcooled(nrc):
    result = nrc("--where", "x_out < 0", "--residual", "relative", "--campaign", "source", "--cross-validate")
    published = total(result, "published")
    assert (result["n"], result["origin"]) == (1892, "unstated")
    assert [published[key] for key in ("E1", "E2", "E3")] == approx([0.0452, 0.0733, 0.1038], abs=5e-5)
    assert total(result, "refitted")["E3"] == approx(0.0713, abs=5e-5)
    assert total(result, "held-out")["E3"] == approx(0.0792, abs=5e-5)
    assert result["excluded"] == {"not where x_out < 0": 24579 - 1892}


def test_nrc_all_rows(nrc):
    result = nrc("--residual", "relative", "--campaign", "source", "--cross-validate")
    assert total(result, "refitted")["E3"] == approx(0.1748, abs=5e-5)
    assert total(result, "held-out")["E3"] == approx(0.1864, abs=5e-5)


def test_nrc_errors_grow_when_whole_sources_are_resampled(nrc):
    ordinary = nrc("--residual", "relative")["parameters"]
    resampled = nrc("--residual", "relative", "--campaign", "source", "--bootstrap", 300)["parameters"]
    ratios = [resampled[name]["stderr"] / ordinary[name]["stderr"] for name in ordinary]
    # The reference is itself a bootstrap; 300 draws give a standard error to about 5 %, so allow three times that.
    assert (min(ratios), max(ratios)) == approx((10, 23), rel=0.15)


def test_nrc_log_fit_starts_from_constants_that_predict_negative_values(nrc):
    result = nrc()
    assert (result["n"], result["residual"], result["health"]["not_converged"]) == (24579, "log", False)
    assert total(result, "refitted")["E3"] < total(result, "published")["E3"]


def test_nrc_factor_with_a_wide_interval_is_called_curved(nrc):
    result = nrc("--residual", "relative", "--campaign", "source")
    assert any("strongly curved in C1" in text for text in result["warnings"])


def test_uark(cli, shared):
    table = shared / "data" / "uark-pool-chf.csv"
    result = cli("fit", table, "--model", "kutateladze-chf", "--where", "surface == 'Flat Cu'", "--json").json
    assert result["parameters"]["K"]["value"] == approx(0.09185, abs=5e-6)
    assert total(result, "published")["E1"] == approx(-0.752, abs=5e-4)


@pytest.mark.parametrize("model", [("--model", "blasius"), ("--formula", "C_w = C*Re^n")])
def test_stanton_and_pannell(cli, shared, model):
    table = shared / "data" / "stanton-pannell-friction.csv"
    result = cli("fit", table, *model, "--where", "4000 < Re < 1e5", "--json").json
    assert result["n"] == 183
    assert [result["parameters"][name]["value"] for name in "Cn"] == approx([0.08790, -0.26058], abs=5e-6)


@pytest.mark.parametrize(("model", "span"), [("giarratano", (1.11, 1.69)), ("dittus-boelter", (0.24, 0.46))])
def test_hendricks(cli, shared, model, span):
    table = shared / "data" / "hendricks-h2-convection.csv"
    raw = pd.read_csv(table)
    measured = raw["q [MW/m^2]"] * 1e6 / ((raw["T_w [degR]"] - raw["T_b [degR]"]) / 1.8)
    ratio = measured / [row["h"] for row in cli("predict", model, table, "--json").json["rows"]]
    assert (ratio.min(), ratio.max()) == approx(span, abs=5e-3)
    compared = total(cli("compare", table, "--model", model, "--json").json, "published")
    assert compared["E1"] == approx(np.mean(1 - 1 / ratio))
