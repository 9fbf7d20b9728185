"""Pictures in the styles that plotting programs offer, read back and compared with the plotted numbers."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from benchmarks.digitising import score
from benchmarks.digitising_figures import Scale, Truth
from fitkit import digitise
from fitkit.data.digitising.scans import marker_search

SCALES = Scale(0, 10, False, None), Scale(0, 50, False, None)


def read_back(folder, series, draw):
    axes = Figure((5, 4), layout="constrained").subplots()
    for number, points in enumerate(series):
        draw(axes, number, *np.transpose(points))
    axes.set(xlim=(0, 10), ylim=(0, 50))
    axes.figure.savefig(path := folder / "plot.png", dpi=200)
    figure = digitise(path, x_ticks=(0, 10), y_ticks=(0, 50))
    truth = Truth(path, *SCALES, dict(enumerate(map(np.array, series))), is_named=False)
    return figure, score(truth, figure, 0.004)


def rows(number):
    """Series of eight points each, of which none touches another."""
    x = np.linspace(1, 9, 8)
    return [np.column_stack([x + 0.2 * n, 8 + 12 * n + x + np.sin(7 * x)]) for n in range(number)]


def dark_rims(axes, n, x, y):
    axes.scatter(x, y, marker="os^"[n], edgecolors="k", s=36)


def thick_error_bars(axes, n, x, y):
    axes.errorbar(x, y, 1 + 0.15 * x, fmt="os^"[n], capsize=3, ms=5)


def shaded_bands(axes, n, x, y):
    axes.fill_between([0, 10], [7 + 12 * n, 17 + 12 * n], [13 + 12 * n, 23 + 12 * n], alpha=0.25, lw=0)
    axes.plot(x, y, "os^"[n], color=f"C{n}")


def black_symbols(axes, n, x, y):
    axes.plot(x, y, "k" + "os^"[n], mfc="none" if n else "k", ms=7)


@pytest.mark.parametrize(
    ("draw", "names"),
    [
        (dark_rims, {"blue filled circle", "orange filled square", "green filled triangle"}),
        (shaded_bands, {"blue filled circle", "orange filled square", "green filled triangle"}),
        (thick_error_bars, {"blue filled circle", "orange filled square", "green filled triangle"}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_every_point_and_nothing_else(tmp_path, draw, names):
    figure, found = read_back(tmp_path, rows(3), draw)
    assert (found.found, found.grouped) == (24, 24)
    assert set(figure.table["series"]) == names


@pytest.mark.parametrize(
    ("symbols", "style"),
    [("o^v", {"capsize": 2, "ms": 4}), ("oDs", {"capsize": 4, "ms": 5, "mfc": "w"})],
    ids=["two triangles cover a disc and its bars", "a square covers a bar and its cap"],
)
def test_error_bars_of_any_length_are_no_markers(tmp_path, symbols, style):
    rng = np.random.default_rng(5)
    x = rng.uniform(0.3, 9.7, (3, 20))
    series = np.stack([x, 2 * x + [[8], [16], [24]] + rng.normal(0, 2, x.shape)], axis=2)

    def draw(axes, n, x, y):
        axes.errorbar(x, y, rng.uniform(0.7, 3, len(x)), fmt="k" + symbols[n], lw=1, **style)

    _, found = read_back(tmp_path, series, draw)
    assert found.found == found.grouped >= 0.9 * found.true


def test_markers_that_almost_cover_each_other(tmp_path):
    """Each has a partner a sixth of its width away."""
    series = [np.vstack([points, points[::3] + np.array([0.035, 0.1])]) for points in rows(3)]
    _, found = read_back(tmp_path, series, black_symbols)
    assert (found.found, found.grouped) == (33, 33)


def test_a_pile_that_hides_a_marker_is_a_doubtful_place(tmp_path):
    pile = [(5 + 0.13 * across, 40 + 0.8 * up) for across in (-1, 0, 1) for up in (-1, 0, 1)]
    figure, found = read_back(tmp_path, [np.vstack([rows(1)[0], pile])], black_symbols)
    assert (found.found, found.matched) == (16, 16)
    np.testing.assert_allclose(figure.doubtful, [[5, 40]], rtol=0.01)


def test_too_many_markers_to_redraw(tmp_path, monkeypatch):
    monkeypatch.setattr(marker_search, "MOST_REDRAWN", 10)
    figure, found = read_back(tmp_path, rows(2), black_symbols)
    assert found.grouped == 16
    assert "not checked by redrawing" in " ".join(figure.warnings)
