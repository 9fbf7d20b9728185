"""What a page crops, or paints over."""

import numpy as np
import pytest

from fitkit import InputError, digitise
from tests.data.digitising.made_up_figures import PLACES, X, Y, drawn, pdf_of, plotted, points, text

SQUARES = [f"{x - 2} {y - 2} 4 4 re f" for x, y in PLACES]


def test_cropped_markers_are_not_read(pdf):
    cropped = "q 100 100 100 200 re W n 250 150 4 4 re f Q"
    np.testing.assert_allclose(points(digitise(drawn(pdf, *SQUARES, cropped))), [X, Y], atol=0.01)


def test_a_cropped_figure_is_no_panel(pdf):
    content = drawn(pdf, *SQUARES).read_text().split("stream")[1].removesuffix("end")
    pdf.write_bytes(pdf_of(f"0 0 50 50 re W n {content}"))
    with pytest.raises(InputError, match="no figure was found"):
        digitise(pdf)


def test_labels_that_are_painted_over_give_way_to_the_new_ones(pdf):
    labels = [text(76, at - 3, value) for at, value in ((100, 100), (200, 200), (300, 300))]
    figure = digitise(drawn(pdf, *SQUARES, "1 g 70 92 25 220 re f 0 g", *labels))
    np.testing.assert_allclose(points(figure), [X, 100 + 4 * Y], atol=0.01)


def test_points_under_a_legend_are_read_with_a_warning(pdf):
    figure = digitise(plotted(pdf, lambda axes: axes.legend(loc=(0.6, 0.89), framealpha=1, fancybox=False)))
    np.testing.assert_allclose(points(figure), [X, Y], atol=0.01)
    assert "hides 1 point" in " ".join(figure.warnings)
