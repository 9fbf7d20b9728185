import shutil

import matplotlib as mpl
import numpy as np
import pypdfium2
import pytest
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from benchmarks import digitising_figures
from benchmarks.digitising import published, score
from fitkit import InputError, digitise
from fitkit.data.digitising.vector.tick_labels import label_value
from tests.data.digitising.made_up_figures import X, Y, pdf_of, plotted, points


def assert_exact(truth):
    found = score(truth, digitise(truth.path, **truth.options), 0.002)
    assert found.found == found.grouped == found.true


def test_mccaffrey_s_figure(shared):
    assert_exact(published(shared / "figures")[0])


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("gnuplot")), reason="needs TeX and gnuplot"
)
@pytest.mark.parametrize(
    ("program", "seed"),
    [("matplotlib", 1), ("matplotlib", 1002), ("gnuplot", 1021), ("gnuplot", 10), ("pgfplots", 1013)],
)
def test_seeded_figures_on_a_page_with_text(tmp_path, program, seed):
    assert_exact(getattr(digitising_figures, f"{program}_figure")(seed, tmp_path))


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("gnuplot")), reason="needs TeX and gnuplot"
)
@pytest.mark.parametrize(
    ("program", "seed"),
    [
        pytest.param("matplotlib", 1136, id="a point in the legend's column"),
        pytest.param("matplotlib", 1160, id="an annotation under the legend"),
        pytest.param("matplotlib", 1163, id="an x axis just above the next panel"),
        pytest.param("gnuplot", 1121, id="a point beside its sample"),
        pytest.param("gnuplot", 1114, id="a white disc on the previous marker"),
    ],
)
def test_chance_overlaps(tmp_path, program, seed):
    assert_exact(getattr(digitising_figures, f"{program}_figure")(seed, tmp_path))


@pytest.mark.parametrize(
    "change",
    [
        lambda axes: axes.spines[["left", "bottom"]].set_position(("outward", 8)),
        lambda axes: (
            axes.set(xlim=(-5, 10), ylim=(-20, 50)),
            axes.spines[["left", "bottom"]].set_position("zero"),
        ),
        lambda axes: axes.yaxis.tick_right(),
        lambda axes: axes.bar([3, 5], [20, 30]),
        lambda axes: axes.errorbar(X, Y, 1.5, 0.2, fmt="none", capsize=2),
        lambda axes: [axes.text(x + 0.3, y, "run", va="center") for x, y in zip(X, Y, strict=True)],
        lambda axes: axes.inset_axes((0.65, 0.12, 0.3, 0.3)).plot([1, 2], [1, 2], "ko", ms=4),
    ],
    ids=["offset axes", "crossing axes", "y on the right", "bars", "error bars", "annotations", "inset"],
)
def test_layouts(pdf, change):
    np.testing.assert_allclose(points(digitise(plotted(pdf, change), panel=1)), [X, Y], atol=0.01)


@pytest.mark.parametrize("style", ["darkgrid", "whitegrid"])
def test_a_grid_in_place_of_ticks(pdf, style):
    with mpl.rc_context(sns.axes_style(style) | {"font.family": "DejaVu Sans"}):
        np.testing.assert_allclose(points(digitise(plotted(pdf))), [X, Y], atol=0.01)


@pytest.mark.parametrize(
    ("use_mathtext", "fonts"), [(False, "dejavusans"), (True, "dejavusans"), (True, "cm")]
)
def test_a_factor_and_an_offset_at_the_end_of_an_axis(pdf, use_mathtext, fonts):
    with mpl.rc_context({"axes.formatter.use_mathtext": use_mathtext, "mathtext.fontset": fonts}):
        axes = Figure().subplots()
        axes.plot(-1e-7 * X, 2e6 + Y, "s")
        axes.figure.savefig(pdf)
    x, y = points(digitise(pdf))[:, ::-1]
    np.testing.assert_allclose([x * -1e7, y - 2e6], [X, Y], atol=0.01)


def test_minor_ticks_as_long_as_the_major_ones(pdf):
    def change(axes):
        axes.set(yscale="log", ylim=(2e-3, 5e3))
        axes.set_yticks(np.outer(10.0 ** np.arange(-2, 3), range(2, 10)).ravel(), minor=True)
        axes.tick_params(which="both", length=3, labelsize=12)

    np.testing.assert_allclose(points(digitise(plotted(pdf, change))), [X, Y], rtol=1e-3)


def test_a_rotated_page(pdf):
    with pypdfium2.PdfDocument(plotted(pdf).read_bytes()) as document:
        document[0].set_rotation(90)
        document.save(pdf)
    np.testing.assert_allclose(points(digitise(pdf)), [X, Y], atol=0.01)


def test_panels_that_share_an_axis_and_a_legend(pdf):
    figure = Figure()
    upper, lower = figure.subplots(2, sharex=True)
    upper.plot(X, Y, "^", label="R22")
    lower.plot(X, -Y, "^")
    figure.legend()
    figure.savefig(pdf)
    first, second = (digitise(pdf, panel=panel) for panel in (1, 2))
    np.testing.assert_allclose([points(first), points(second)], [[X, Y], [X, -Y]], atol=0.01)
    assert (set(second.table["series"]), "panel in line" in first.notes[0]) == ({"R22"}, True)


def test_labels_as_outlines_need_the_tick_values(pdf):
    def outlined(axes):
        axes.legend()
        axes.figure.draw_without_rendering()
        for text in axes.figure.findobj(Text):
            text.set_path_effects([Normal()])

    with pytest.raises(InputError, match=r"outlines.*x_ticks"):
        digitise(plotted(pdf, outlined))
    np.testing.assert_allclose(points(digitise(pdf, x_ticks=(0, 10), y_ticks="0:50")), [X, Y], atol=0.01)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda axes: axes.twinx().set_ylim(0, 3), "second y axis"),
        (lambda axes: axes.invert_xaxis(), "running backwards"),
        (lambda axes: axes.set_xlabel(r"Re $\times 10^{-3}$"), "power of ten"),
        (lambda axes: (axes.plot([5], [5], "ko", ms=4, label="R22"), axes.legend()), "the same marker"),
    ],
)
def test_what_could_mislead_gets_a_warning(pdf, change, said):
    assert said in " ".join(digitise(plotted(pdf, change)).warnings)


def test_another_scale_is_refused(pdf):
    with pytest.raises(InputError, match="neither a linear nor a logarithmic"):
        digitise(plotted(pdf, lambda axes: axes.set_yscale("function", functions=(np.cbrt, lambda y: y**3))))


def test_drawn_minus_signs_and_overlapping_glyphs(pdf):
    """x runs from -3 to -1, and y from 1 to 3. Helvetica's + has its middle at (0.292, 0.253) of the font size."""
    parts = ["100 100 200 200 re S"]
    for n, at in enumerate((100, 200, 300)):
        parts += [f"{at} 100 m {at} 104 l 100 {at} m 104 {at} l S", f"{at - 6} 90 5 0.7 re f"]
        parts += [
            f"BT /F 10 Tf {x} {y} Td ({text}) Tj ET" for x, y, text in ((at, 87, 3 - n), (90, at - 3, n + 1))
        ]
    places = np.array([(150, 150), (151, 150.5), (200, 270), (250, 220)])
    parts += [f"BT /F 10 Tf {x - 2.92} {y - 2.53} Td (+) Tj ET" for x, y in places]
    pdf.write_bytes(pdf_of("\n".join(parts)))
    np.testing.assert_allclose(points(digitise(pdf)).T, places / 100 - (4, 0), atol=0.004)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10^-3", 1e-3),
        ("2.5×10^4", 25e3),
        ("5·10^-2", 0.05),
        ("1.0E+03", 1e3),
        ("1,000", 1e3),
        ("0,5", 0.5),
        ("0·86", 0.86),
        ("-20%", -20),
        ("Fig.", None),
    ],
)
def test_labels(text, value):
    assert label_value(text) == pytest.approx(value)
