"""The bundled campaigns hold what their sources print."""

import numpy as np
import pandas as pd
import pytest

from fitkit.data.load import load


@pytest.mark.parametrize(
    ("name", "origin", "rows"),
    [
        ("monde-table1", "calculated", 64),
        ("monde-printed", "measured", 1),
        ("ohira-printed", "measured", 4),
        ("oregon-friction", "measured", 59),
        ("ogata-simulated", "simulated", 180),
        ("ohira-simulated", "simulated", 40),
        ("monde-simulated", "simulated", 214),
    ],
)
def test_each_campaign_says_what_it_is(name, origin, rows):
    campaign = load(name)
    assert (campaign.origin, len(campaign), campaign.warnings) == (origin, rows, ())
    assert all([campaign.citation, campaign.licence, campaign.description])


def test_table_1_has_both_ends_of_every_printed_line(shared):
    printed, table = pd.read_csv(shared / "papers" / "monde-table1.csv"), load("monde-table1").table
    short, long = (table[table["L_D"] == ratio] for ratio in (5, 500))
    for part in (short, long):
        assert list(part["fluid"]) == list(printed["fluid"])
        assert np.allclose(part[["D", "P", "Bo"]], printed[["D [mm]", "P [MPa]", "Bo"]] * [1e-3, 1e6, 1])
    for name in ("alpha", "j_star", "Re_v", "Phi", "C_i", "C_w"):
        first, second = (short, long) if name.startswith("C_") else (long, short)
        assert list(first[name]) == list(printed[f"{name}_from"])
        assert list(second[name]) == list(printed[f"{name}_to"])
    assert table.dropna(subset="note")[["fluid", "D", "alpha"]].values.tolist() == [["Water", 0.009, 0.903]]


def test_the_oregon_points_are_fanning_factors():
    from fluids.friction import oregon_smooth_data

    table = load("oregon-friction").table
    assert np.allclose([table["Re"], 4 * table["C_w"]], oregon_smooth_data, rtol=1e-12, atol=0)
    assert (table["C_w"] * table["Re"])[table["Re"] < 2000].median() == pytest.approx(16, rel=0.05)


def test_the_printed_points_give_the_papers_groups():
    # Ohira's Table 1 spans Re_film = 3 to 18 for nitrogen and 8 to 73 for hydrogen.
    assert load("ohira-printed").quantities().get("Re_film") == pytest.approx([3, 18, 8, 73], rel=0.5)
    assert load("monde-printed").quantities().get("Phi") == pytest.approx(1.085, abs=0.001)


@pytest.mark.parametrize("arguments", [("fit", "--model", "imura"), ("compare",)])
def test_table_1_can_be_fitted_and_compared(cli, arguments):
    result = cli(arguments[0], "monde-table1", *arguments[1:], "--json").json
    assert result["origin"] == "calculated"
    printed = load("monde-table1")
    e = 1 - 0.64 * printed.quantities().get("rho_ratio") ** 0.13 / printed.table["Phi"]
    (row,) = (
        r
        for r in result["errors"]
        if (r["model"], r["constants"], r["group"]) == ("imura", "published", "all")
    )
    assert (row["N"], row["E1"]) == pytest.approx((64, e.mean()))
