"""Finding the axes of a vector figure, and reading their labels."""

import matplotlib as mpl
import numpy as np
import pytest
import seaborn as sns
from matplotlib.figure import Figure

from fitkit import digitise
from tests.data.digitising.made_up_figures import PLACES, X, Y, drawn, pdf_of, plotted, points, text


def labelled(pdf, write):
    """The figure, with `write(y)` as the label at each y."""
    return digitise(plotted(pdf, lambda axes: axes.yaxis.set_major_formatter(lambda y, _: write(y))))


@pytest.mark.parametrize(
    "change",
    [
        lambda axes: axes.tick_params(axis="y", labelrotation=90),
        lambda axes: axes.tick_params(axis="x", labelrotation=90),
        lambda axes: axes.tick_params(length=0),
        lambda axes: (axes.set(xlim=(0.2, 9.7), ylim=(1, 49)), sns.despine(ax=axes, trim=True, offset=5)),
        lambda axes: axes.set_title("Re = $10^4$", loc="left"),
        lambda axes: axes.set_xlabel("Ra at Re = $10^4$", loc="right"),
    ],
    ids=["upward y labels", "upward x labels", "no ticks", "trimmed", "power in a title", "power in x title"],
)
def test_axes(pdf, change):
    np.testing.assert_allclose(points(digitise(plotted(pdf, change))), [X, Y], atol=0.01)


def test_labels_in_place_of_ticks_get_a_warning(pdf):
    figure = digitise(plotted(pdf, lambda axes: (axes.tick_params(length=0), axes.set_ylim(3, 49))))
    np.testing.assert_allclose(points(figure), [X, Y], atol=0.25)
    assert "y axis has no ticks" in " ".join(figure.warnings)


@pytest.mark.parametrize(
    ("write", "factor", "said"),
    [
        (lambda y: f"{1000 * y:,.0f}".replace(",", " "), 1000, ""),
        (lambda y: f"{y:g} k", 1000, "read as a thousand"),
        (lambda y: f"{y:g} W", 1, "'W', which was taken as a unit"),
        (lambda y: f"{1000 * y:,.0f}".replace(",", "."), 1, "If it means 50000"),
    ],
    ids=["10 000", "10 k", "10 W", "10.000"],
)
def test_labels_say_which_reading_was_taken(pdf, write, factor, said):
    figure = labelled(pdf, write)
    np.testing.assert_allclose(points(figure)[1], factor * Y, rtol=1e-3)
    assert said in " ".join(figure.warnings + figure.notes)


def test_a_decimal_comma_on_one_axis_decides_the_other(pdf):
    def change(axes):
        axes.xaxis.set_major_formatter(lambda x, _: f"{x / 10:.1f}".replace(".", ","))
        axes.yaxis.set_major_formatter(lambda y, _: f"{100 * y:,.0f}".replace(",", "."))

    figure = digitise(plotted(pdf, change))
    np.testing.assert_allclose(points(figure), [X / 10, 100 * Y], rtol=1e-3)
    assert not figure.warnings


def test_a_factor_at_the_end_of_an_axis_on_top(pdf):
    axes = Figure().subplots()
    axes.plot(1e7 * X, Y, "o")
    axes.xaxis.tick_top()
    axes.figure.savefig(pdf)
    np.testing.assert_allclose(points(digitise(pdf)), [1e7 * X, Y], rtol=1e-3)


def test_a_factor_belongs_to_one_panel(pdf):
    left, right = Figure((6, 3), layout="constrained").subplots(1, 2)
    left.plot(X, Y, "o")
    right.plot(X, 1e7 * Y, "o")
    left.yaxis.tick_right()
    left.figure.savefig(pdf)
    found = [points(digitise(pdf, panel=panel)) for panel in (1, 2)]
    np.testing.assert_allclose(found, [[X, Y], [X, 1e7 * Y]], rtol=1e-3)


def test_a_power_of_ten_in_the_y_title_gets_a_warning(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.set_ylabel(r"q $\times 10^{-4}$")))
    assert "power of ten is printed beside the y axis" in " ".join(figure.warnings)


def test_a_colour_bar_is_no_axis(pdf):
    def change(axes):
        axes.figure.colorbar(mpl.cm.ScalarMappable(), ax=axes, pad=0.01)

    figure = digitise(plotted(pdf, change))
    np.testing.assert_allclose(points(figure), [X, Y], atol=0.01)
    assert not figure.warnings


def test_a_shared_axis_that_shows_only_its_grid(pdf):
    with mpl.rc_context(sns.axes_style("darkgrid") | {"font.family": "DejaVu Sans"}):
        left, right = Figure().subplots(1, 2, sharey=True)
        left.plot(X, Y, "o")
        right.plot(X, Y - 5, "o")
        left.figure.savefig(pdf)
    np.testing.assert_allclose(points(digitise(pdf, panel=2)), [X, Y - 5], atol=0.01)


def test_a_third_axis_gets_a_warning(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.twinx().spines.right.set_position(("axes", 1.2))))
    assert "second y axis" in " ".join(figure.warnings)


def test_labels_that_overlap(pdf):
    """Each label is 33.4 pt wide, and the ticks are 31 pt apart."""
    parts = ["100 100 124 200 re S", *(f"100 {y} m 96 {y} l S {text(82, y - 3, y)}" for y in (100, 200, 300))]
    parts += [f"{x} 100 m {x} 96 l S" for x in range(100, 225, 31)]
    parts += [text(83.3 + 31 * n, 86, 100000 * (n + 1)) for n in range(5)]
    pdf.write_bytes(pdf_of("\n".join([*parts, "129 148 4 4 re f 191 248 4 4 re f"])))
    np.testing.assert_allclose(points(digitise(pdf)), [[2e5, 4e5], [150, 250]], rtol=1e-3)


def test_an_upright_figure_beside_one_on_its_side(pdf):
    squares = (f"{x - 2} {y - 2} 4 4 re f" for x, y in PLACES)
    content = drawn(pdf, *squares).read_text().split("stream")[1].removesuffix("end")
    pdf.write_bytes(pdf_of(f"q .6 0 0 .6 0 0 cm {content} Q 0 .6 -.6 0 420 0 cm {content}"))
    found = [points(digitise(pdf, panel=panel)) for panel in (1, 2)]
    np.testing.assert_allclose(found, [[X, Y]] * 2, atol=0.01)


def test_a_grid_line_a_hair_from_the_corner(pdf):
    with mpl.rc_context(sns.axes_style("darkgrid") | {"font.family": "DejaVu Sans"}):
        left, right = Figure((5, 2)).subplots(1, 2, sharey=True)
        left.plot(X, Y, "o")
        right.plot(X, Y, "o")
        left.set(ylim=(9.8, 55), yticks=range(10, 60, 10))
        left.figure.savefig(pdf)
    np.testing.assert_allclose([points(digitise(pdf, panel=n)) for n in (1, 2)], [[X, Y]] * 2, atol=0.01)


def test_a_grid_without_a_frame(pdf):
    """ggplot2's minimal theme."""
    parts = [f"{at} 80 m {at} 320 l 70 {at} m 320 {at} l S" for at in (100, 200, 300)]
    parts += [text(97 + 100 * n, 68, 5 * n) for n in range(3)] + [
        text(55, 97 + 100 * n, 25 * n) for n in range(3)
    ]
    pdf.write_bytes(pdf_of("\n".join(parts + [f"{x - 2} {y - 2} 4 4 re f" for x, y in PLACES])))
    np.testing.assert_allclose(points(digitise(pdf)), [X, Y], atol=0.01)


def test_a_thin_space_between_thousands(pdf):
    figure = labelled(pdf, lambda y: f"101\N{THIN SPACE}{300 + 10 * y:.0f}")
    np.testing.assert_allclose(points(figure)[1], 101300 + 10 * Y, atol=0.5)


def test_an_x_axis_on_top_with_its_labels_inside(pdf):
    """A spreadsheet draws negative values in this way."""

    def change(axes):
        axes.lines[0].set_ydata(-Y)
        axes.set_ylim(-50, 0)
        axes.spines.bottom.set_position("zero")

    np.testing.assert_allclose(points(digitise(plotted(pdf, change))), [X, -Y], atol=0.01)


def test_the_picture_shows_the_labels_of_trimmed_axes(pdf):
    def change(axes):
        axes.set(xlim=(0.2, 9.7), ylim=(1, 49))
        sns.despine(ax=axes, trim=True, offset=5)
        axes.tick_params(axis="y", labelcolor="#00ff00")

    red, green, blue = np.asarray(digitise(plotted(pdf, change)).picture.convert("RGB"), dtype=int).T
    assert (green > np.maximum(red, blue) + 50).any()
