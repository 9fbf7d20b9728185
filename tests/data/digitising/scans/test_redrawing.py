import numpy as np
import pytest

from fitkit.data.digitising.scans.kind_odds import KindOdds
from fitkit.data.digitising.scans.line_tracing import line_bands
from fitkit.data.digitising.scans.redrawing import Drawing, Marker, Patch, Stamps

RADII = np.hypot(*np.mgrid[-8:9, -8:9])
DISC, RING, INSIDE = RADII < 5.5, (RADII < 5.5) & (RADII > 3.5), RADII <= 3.5


def painted(markers, is_opaque):
    """Discs and rings, painted pixel by pixel."""
    paper = np.ones((60, 60), dtype=np.float32)
    for kind, x, y in markers:
        window = paper[y - 8 : y + 9, x - 8 : x + 9]
        window[INSIDE & is_opaque] = 1
        window[RING if kind else DISC] = 0
    return paper


@pytest.mark.parametrize("is_opaque", [False, True], ids=["transparent", "opaque"])
def test_the_gain_of_a_new_marker_is_the_fall_of_the_misfit(is_opaque):
    weights = np.random.default_rng(0).uniform(0.5, 2, (60, 60)).astype(np.float32)
    known = [Marker(0, 28, 30), Marker(1, 33, 32)]
    scan = painted([known[0], Marker(1, 31, 27), known[1]], is_opaque)
    faces = np.array([0 * INSIDE, INSIDE & is_opaque], dtype=np.float32)
    stamps = Stamps(np.array([DISC, RING], dtype=np.float32), faces, 4)
    drawing = Drawing(Patch(stamps, scan, weights, 30, 30), known)

    def misfit(markers):
        return (weights * (scan - painted(markers, is_opaque)) ** 2).sum()

    for new in (Marker(0, 27, 33), Marker(1, 31, 27), Marker(1, 34, 30)):
        fall = misfit(known) - min(misfit([new, *known]), misfit([*known, new]))
        gain = drawing.gain_maps[new.kind, new.y - 30 + stamps.reach, new.x - 30 + stamps.reach]
        assert gain == pytest.approx(fall, abs=0.01)
    assert drawing.including(Marker(1, 31, 27)).misfit == pytest.approx(0, abs=0.01)


def test_a_dashed_curve_is_followed_through_a_pile():
    y, x = np.mgrid[:200, :500]
    off_curve = np.abs(y - 60 - (x / 60) ** 2)
    is_pile = np.hypot(x - 250, y - 77) < 40
    shades = np.maximum((2 - off_curve).clip(0, 1) * (x % 30 < 22), is_pile).astype(np.float32)
    bands = line_bands(shades, np.hypot(x - 250, y - 77) < 43, size=24)
    assert bands[is_pile & (off_curve < 1)].all()
    assert not bands[off_curve > 6].any()


def test_a_kind_is_expected_along_its_band():
    """Two bands, two sizes apart. In a gap of the first, the nearest markers belong to the second."""
    places = np.array(
        [(x, 2.0 * kind) for kind in (0, 1) for x in range(0, 90, 3) if kind or abs(x - 45) > 2]
    )
    odds = KindOdds(places, (places[:, 1] > 1).astype(int), np.ones(len(places)), 3)
    first, second, unseen = odds.rarities(np.array([45.0, 0]))
    assert 0 == first < second < unseen
