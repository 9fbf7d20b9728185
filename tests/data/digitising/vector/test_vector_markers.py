"""Which outlines and glyphs make one marker, and which markers are a panel's points."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from fitkit import digitise
from tests.data.digitising.made_up_figures import PLACES, X, Y, assert_series, drawn, plotted, points, text


def outline(x, y, corners, paint):
    first, *others = (f"{x + a:.3f} {y + b:.3f}" for a, b in corners)
    return f"{first} m {' l '.join(others)} l h {paint}"


def test_two_series_at_the_same_places_stay_apart(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.plot(X, Y, "rs", ms=4)))
    assert_series(figure, {"filled circle": (X, Y), "red filled square": (X, Y)})
    assert "have the same points" in " ".join(figure.warnings)


def test_a_series_that_begins_where_another_ends(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.plot([9, 9.5, 9.8], [38, 20, 10], "ro", ms=4)))
    assert_series(figure, {"filled circle": (X, Y), "red filled circle": ([9, 9.5, 9.8], [38, 20, 10])})


def test_a_marker_that_is_filled_and_stroked_in_two_steps(pdf):
    squares = [f"{x - 2} {y - 2} 4 4 re" for x, y in PLACES]
    parts = [f"{each} B" for each in squares[:3]] + [f"{each} f {each} S" for each in squares[3:]]
    assert_series(digitise(drawn(pdf, *parts)), {"filled square": (X, Y)})


def test_fills_before_edges_beside_a_hollow_series(pdf):
    fills, edges = ([f"{x - 2} {y - 2} 4 4 re {paint}" for x, y in PLACES] for paint in "fS")
    hollow = [f"{x - 2} {y - 32} 4 4 re S" for x, y in PLACES]
    figure = digitise(drawn(pdf, *fills, *edges, *hollow))
    assert_series(figure, {"filled square": (X, Y), "hollow square": (X, Y - 7.5)})


def test_markers_of_a_stretched_figure(pdf):
    figure = digitise(drawn(pdf, *(f"{x - 3} {y - 2} 6 4 re f" for x, y in PLACES)))
    np.testing.assert_allclose(points(figure), [X, Y], atol=0.01)


def test_a_symbol_of_two_triangles_is_one_point(pdf):
    triangle = np.array([(0, 4), (3.464, -2), (-3.464, -2)])
    parts = [outline(x, y, way * triangle, "S") for x, y in PLACES for way in (1, -1)]
    np.testing.assert_allclose(points(digitise(drawn(pdf, *parts))), [X, Y], atol=0.01)


def test_points_beyond_the_end_of_an_axis(pdf):
    def change(axes):
        axes.lines[0].set_clip_on(False)
        axes.set_xlim(0, 8.5)

    np.testing.assert_allclose(points(digitise(plotted(pdf, change))), [X, Y], atol=0.01)


def test_an_inset_without_ticks_is_left_out(pdf):
    def change(axes):
        axes.inset_axes((0.6, 0.05, 0.35, 0.3), xticks=[], yticks=[]).plot(X, Y, "ko", ms=4)

    figure = digitise(plotted(pdf, change))
    np.testing.assert_allclose(points(figure), [X, Y], atol=0.01)
    assert (len(figure.doubtful), "holds 5 markers" in " ".join(figure.warnings)) == (5, True)


def test_points_past_a_break_in_an_axis_get_a_warning(pdf):
    upper, lower = Figure().subplots(2, sharex=True)
    for axes, limits in ((upper, (35, 50)), (lower, (0, 33))):
        axes.plot(X, Y, "o")
        axes.set_ylim(limits)
    upper.spines.bottom.set_visible(False)
    upper.tick_params(bottom=False)
    upper.figure.savefig(pdf)
    assert "outside the axes, 2 markers" in " ".join(digitise(pdf).warnings)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda axes: axes.plot(X, Y / 2, "rs", rasterized=True), "embedded picture"),
        (lambda axes: (axes.plot([], [], "rs", label="R22"), axes.legend()), "marker for 'R22'"),
        (
            lambda axes: (axes.plot([5], [10], "r*"), axes.text(5.3, 10, "CHF", va="center")),
            "a point with a label",
        ),
    ],
    ids=["picture", "empty row of a legend", "labelled point"],
)
def test_points_that_may_be_missing_get_a_warning(pdf, change, said):
    assert said in " ".join(digitise(plotted(pdf, change)).warnings)


def test_a_series_with_markers_of_several_sizes(pdf):
    def change(axes):
        axes.lines[0].remove()
        axes.scatter(X, Y, 3 * Y, label="water")
        axes.legend()

    assert_series(digitise(plotted(pdf, change)), {"water": (X, Y)})


def test_strokes_that_end_at_the_point(pdf):
    """This is the Mercedes star of pgfplots."""
    arms = ((0, 3), (2.6, -1.5), (-2.6, -1.5))
    parts = [" ".join(f"{x + a} {y + b} m {x} {y} l" for a, b in arms) + " S" for x, y in PLACES]
    assert_series(digitise(drawn(pdf, *parts)), {"asterisk": (X, Y)})


def test_short_bars_are_no_squares(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.bar(np.arange(1, 9), np.linspace(2, 4, 8), 0.4)))
    assert_series(figure, {"filled circle": (X, Y)})


def test_characters_that_differ_in_their_outline_alone(pdf):
    """R draws circles in this way. Helvetica's + has its middle at (0.292, 0.253) of the font size."""
    parts = [
        f"{colour} RG 1 Tr {text(x - 2.92, y - 2.53 - drop, '+')}"
        for colour, drop in (("1 0 0", 0), ("0 0 1", 20))
        for x, y in PLACES
    ]
    figure = digitise(drawn(pdf, *parts))
    assert list(figure.table["series"]) == ["red hollow plus"] * 5 + ["blue hollow plus"] * 5
    np.testing.assert_allclose(figure.table["y"], [*Y, *(Y - 5)], atol=0.1)
