import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from benchmarks.digitising import published, refit_from_scan, score
from benchmarks.digitising_scans import ogata_scan, simulated_monde_scan
from fitkit import InputError, digitise
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.lettering import to_end_of_text
from tests.data.digitising.made_up_figures import X, Y, plotted, points

TICKS = {"x_ticks": (0, 10), "y_ticks": (0, 50)}


def assert_found(figure):
    """Within 0.5 % of each axis, and within three of the stated uncertainties."""
    errors = np.abs(points(figure) - [X, Y])
    assert (errors < [[0.05], [0.25]]).all()
    assert (errors < 3 * figure.table[["u_x", "u_y"]].to_numpy().T).all()


def test_a_crowded_scan_of_one_bit(tmp_path):
    truth = ogata_scan(2, tmp_path)
    found = score(truth, digitise(truth.path, **truth.options), 0.005)
    assert found.grouped >= 0.94 * max(found.true, found.found)


@pytest.mark.parametrize("number", [1, 2, 3], ids=["kemp", "mohammadian", "seth"])
def test_published_pictures(shared, number):
    truth = published(shared / "figures")[number]
    found = score(truth, digitise(truth.path, **truth.options), 0.005)
    assert found.matched >= 0.7 * max(found.true, found.found)


@pytest.mark.parametrize("seed", [2010, 2013], ids=["wide axes", "close axes"])
def test_a_crowded_scan_moves_monde_s_constants_by_less_than_one_standard_error(cli, tmp_path, seed):
    _, differences = refit_from_scan(simulated_monde_scan(seed, tmp_path))
    assert max(map(abs, differences.values())) < 1
    assert "can bias a fit" in (tmp_path / "datasets/monde-thermosyphon/campaign.toml").read_text("utf-8")


def test_the_scan_that_misses_one_standard_error_has_no_wrong_point(tmp_path):
    """Its C is 1.02 standard errors off, because markers are hidden: see docs/digitising.md."""
    truth = simulated_monde_scan(2011, tmp_path)
    figure = digitise(truth.path, **truth.options)
    found = score(truth, figure, 0.005)
    assert found.found == found.grouped >= 0.9 * found.true
    assert "can bias a fit" in " ".join(figure.warnings)


def test_a_legend_s_row_keeps_the_digit_after_a_decimal_point():
    """Digits 20 pixels high, of which the word ends at 100. A point, a digit and the next column follow."""
    ink = np.zeros((40, 300), dtype=bool)
    ink[10:30, 40:100] = ink[26:30, 103:107] = ink[10:30, 111:123] = ink[10:30, 160:180] = True
    assert 123 < to_end_of_text(Box(0, 4, 106, 36), ink).right < 160


def test_two_pictures_on_a_page_with_text(tmp_path):
    picture = Image.open(plotted(tmp_path / "plot.png", lambda axes: axes.legend(loc="lower right"), dpi=200))
    page = Figure((8, 6))
    page.text(0.1, 0.9, "The heat flux of 12 tubes is shown in Figs. 3 and 4.")
    for left in (0, 0.5):
        axes = page.add_axes((left, 0.2, 0.5, 0.5))
        axes.imshow(picture, interpolation="none")
        axes.set_axis_off()
    page.savefig(tmp_path / "page.pdf")
    with pytest.raises(InputError, match=r"2 panels(.|\n)*2: middle right, scanned"):
        digitise(tmp_path / "page.pdf")
    figure = digitise(tmp_path / "page.pdf", panel=2, **TICKS)
    assert_found(figure)
    assert len(figure.doubtful) == 1  # A legend of one row may as well be a point with its annotation.


def test_a_sideways_picture_of_sixteen_bits(tmp_path):
    grey = np.asarray(Image.open(plotted(tmp_path / "plot.png", dpi=150)).convert("L"), dtype=np.uint16)
    Image.fromarray(257 * np.rot90(grey)).save(path := tmp_path / "plot.tif")
    assert_found(digitise(path, rotate=90, **TICKS))
    with pytest.raises(InputError, match="x_ticks"):
        digitise(path, rotate=90)
