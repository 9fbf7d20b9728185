"""The frame, the ticks and the calibration of a scan with one panel."""

import matplotlib.style
import numpy as np
import pytest
from matplotlib.patches import Rectangle

from benchmarks.digitising import score
from benchmarks.digitising_scans import ogata_scan
from fitkit import digitise
from tests.data.digitising.made_up_figures import X, Y, plotted, points

TICKS = {"x_ticks": (0, 10), "y_ticks": (0, 50)}


def read(folder, change=None, **options):
    return digitise(plotted(folder / "plot.png", change, dpi=150), **TICKS | options)


def assert_right(figure):
    assert (np.abs(points(figure) - [X, Y]) < [[0.05], [0.25]]).all()


def said(figure):
    return " ".join(figure.warnings)


def labels_without_ticks(axes):
    twin = axes.twinx()
    twin.set_ylim(0, 7)
    twin.tick_params(length=0)


@pytest.mark.parametrize(
    ("change", "letter"),
    [
        (lambda axes: axes.twinx().set_ylim(0, 800), "y"),
        (lambda axes: axes.twiny().set_xlim(0, 35), "x"),
        (labels_without_ticks, "y"),
    ],
    ids=["right", "top", "without ticks"],
)
def test_a_second_axis_gets_a_warning(tmp_path, change, letter):
    figure = read(tmp_path, change)
    assert_right(figure)
    assert f"second {letter} axis" in said(figure)


def test_a_title_and_a_legend_are_no_second_axis(tmp_path):
    def change(axes):
        axes.minorticks_on()
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.set_title("Boiling of R113 at 1 bar in a tube")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

    assert "second" not in said(read(tmp_path, change))


@pytest.mark.parametrize("style", ["seaborn-v0_8-whitegrid", "seaborn-v0_8-darkgrid", "ggplot"])
def test_a_pale_or_a_white_grid_stands_for_the_axes(tmp_path, style):
    with matplotlib.style.context(style):
        figure = read(tmp_path)
    assert_right(figure)
    assert not figure.warnings


def test_a_dashed_grid_stands_for_the_frame_and_the_ticks(tmp_path):
    def change(axes):
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(color="0.5", ls="--")

    figure = read(tmp_path, change)
    assert_right(figure)
    assert "axis" not in said(figure)


def test_axes_that_do_not_touch(tmp_path):
    def change(axes):
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_position(("outward", 10))

    figure = read(tmp_path, change)
    assert_right(figure)
    assert "do not touch" in said(figure)


def test_a_border_around_the_figure_is_no_panel(tmp_path):
    def change(axes):
        axes.figure.get_layout_engine().set(rect=(0.05, 0.05, 0.9, 0.9))
        axes.figure.add_artist(Rectangle((0.02, 0.02), 0.96, 0.96, fill=False))

    assert_right(read(tmp_path, change))


def test_the_crowded_labels_of_an_old_logarithmic_axis(tmp_path):
    def change(axes):
        values = [0.4, 0.6, 0.8, 1, 2, 4, 6, 8, 10, 20, 40, 60, 80, 100]
        axes.set(xscale="log", xlim=(0.4, 100))
        axes.set_xticks(values, [*"468", "$10^0$", *"2468", "$10^1$", *"2468", "$10^2$"], size=8)

    figure = read(tmp_path, change, x_ticks=(0.4, 100))
    assert points(figure)[0] == pytest.approx(X, rel=0.015)
    assert not figure.warnings


def test_swapped_values_get_a_warning(tmp_path):
    assert "If the values are swapped, give 0:50" in said(read(tmp_path, y_ticks=(50, 0)))


def test_the_labels_lengths_show_a_reversed_axis(tmp_path):
    def change(axes):
        axes.set(xlim=(100, 0), xticks=[0, 25, 50, 75, 100])

    assert "suggest the opposite" in said(read(tmp_path, change, x_ticks=(0, 100)))
    assert "swapped" not in said(read(tmp_path, change, x_ticks=(100, 0)))


def test_markers_on_the_axis_do_not_hide_its_inward_ticks(tmp_path):
    truth = ogata_scan(212, tmp_path)
    found = score(truth, digitise(truth.path, **truth.options), 0.005)
    assert found.matched >= 0.8 * found.true
