"""Panels of a scan that share a side or their labels, and frames that only look divided."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from fitkit import InputError, digitise
from tests.data.digitising.made_up_figures import X, Y, plotted, points

TICKS = {"x_ticks": (0, 10), "y_ticks": (0, 50)}


def assert_right(figure, y=Y, tolerance=0.25):
    assert (np.abs(points(figure) - [X, y]) < [[0.05], [tolerance]]).all()


def stacked(path, gap):
    """Y above Y / 10, with the x axis's labels below the lower panel only."""
    figure = Figure((4, 5))
    upper, lower = figure.subplots(2, sharex=True, gridspec_kw={"hspace": gap})
    upper.plot(X, Y, "ko", ms=4)
    lower.plot(X, Y / 10, "ko", ms=4)
    upper.set(xlim=(0, 10), ylim=(0, 55))
    lower.set(ylim=(0, 7), yticks=[0, 2, 4, 6])
    figure.savefig(path, dpi=150)
    return path


@pytest.mark.parametrize("gap", [0, 0.15])
def test_stacked_panels_share_the_labels_of_the_lowest(tmp_path, gap):
    path = stacked(tmp_path / "plot.png", gap)
    with pytest.raises(InputError, match="2 panels"):
        digitise(path, **TICKS)
    upper = digitise(path, panel=1, **TICKS)
    assert_right(upper)
    assert not upper.warnings
    assert "panel in line with it" in " ".join(upper.notes)
    assert_right(digitise(path, panel=2, x_ticks=(0, 10), y_ticks=(0, 6)), Y / 10, 0.035)


def test_panels_side_by_side_share_the_labels_of_the_first(tmp_path):
    figure = Figure((7, 3))
    left, right = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0})
    left.plot(X / 10, Y[::-1], "ko", ms=4)
    right.plot(X, Y, "ko", ms=4)
    left.set(xlim=(0, 1.2), xticks=[0, 0.5, 1], ylim=(0, 50))
    right.set(xlim=(0, 10))
    figure.savefig(tmp_path / "plot.png", dpi=150)
    assert_right(digitise(tmp_path / "plot.png", panel=2, **TICKS))


def test_error_bars_across_a_line_do_not_divide_the_frame(tmp_path):
    def change(axes):
        axes.axhline(20, color="k", lw=0.8)
        axes.vlines([2, 4, 6, 8], 17.5, 22.5, color="k", lw=0.8)

    assert_right(digitise(plotted(tmp_path / "plot.png", change, dpi=150), **TICKS))


def test_the_markers_of_an_inset_are_left_out(tmp_path):
    def change(axes):
        inset = axes.inset_axes((0.6, 0.15, 0.35, 0.35))
        inset.plot([1, 2, 3], [1, 3, 2], "ko", ms=4)
        inset.set(xlim=(0, 4), ylim=(0, 4))
        inset.tick_params(labelsize=7)

    figure = digitise(plotted(tmp_path / "plot.png", change, dpi=150), **TICKS)
    assert_right(figure)
    assert "left out 3 markers" in " ".join(figure.warnings)


def test_a_bare_line_through_the_middle_gets_a_warning(tmp_path):
    """Two panels with the same ticks look like this if the line between them has none."""
    path = plotted(tmp_path / "plot.png", lambda axes: axes.axhline(25, color="k", lw=0.8), dpi=150)
    assert "2 equal parts" in " ".join(digitise(path, **TICKS).warnings)
