"""A legend's samples are no points, and each names its own series."""

import pytest

from fitkit import digitise
from tests.data.digitising.made_up_figures import PLACES, X, Y, assert_series, drawn, plotted, text


@pytest.mark.parametrize("marker_first", [True, False])
def test_a_legend_in_one_row(pdf, marker_first):
    def change(axes):
        axes.plot(X, Y - 3, "ks", label="R22")
        axes.plot(X, Y - 6, "kD", label="R113")
        axes.legend(ncols=3, markerfirst=marker_first, loc="lower right", fontsize=8)

    assert_series(digitise(plotted(pdf, change)), {"water": (X, Y), "R22": (X, Y - 3), "R113": (X, Y - 6)})


def test_a_name_of_two_lines(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.legend(["water\nat 1 bar"])))
    assert_series(figure, {"water at 1 bar": (X, Y)})


def test_a_legend_laid_out_as_a_table(pdf):
    """Only the second column of samples has text beside it."""
    parts = [
        f"{x - 2} {y - 2 - drop} 4 4 re {paint}" for drop, paint in ((0, "f"), (20, "S")) for x, y in PLACES
    ]
    parts += [text(110, 285, "up"), "118 268 4 4 re f", text(168, 285, "down"), "178 268 4 4 re S"]
    figure = digitise(drawn(pdf, *parts, text(190, 267, "R22")))
    assert_series(figure, {"filled square": (X, Y), "R22": (X, Y - 5)})


def test_a_pale_square_behind_a_sample(pdf):
    """ggplot2 draws its legends in this way."""
    parts = [f"{x - 2} {y - 2} 4 4 re f" for x, y in PLACES]
    parts += ["0.95 g 312 192 16 16 re f 0 g 318 198 4 4 re f", text(333, 197, "water")]
    assert_series(digitise(drawn(pdf, *parts)), {"water": (X, Y)})


def test_equal_samples_drawn_right_after_the_data(pdf):
    """R draws a legend without a box in this way."""
    parts = [f"{x - 2} {y - 2} 4 4 re S" for x, y in [*PLACES, (110, 290), (110, 275)]]
    figure = digitise(drawn(pdf, *parts, text(120, 287, "water"), text(120, 272, "R22")))
    assert_series(figure, {"water or R22": (X, Y)})


def test_a_last_point_that_may_be_a_sample_gets_a_warning(pdf):
    parts = [f"{x - 2} {y - 2} 4 4 re S" for x, y in PLACES]
    figure = digitise(drawn(pdf, *parts, text(286, 249, "A")))
    assert_series(figure, {"hollow square": (X, Y)})
    assert "beside 'A' was read as a point" in " ".join(figure.warnings)
