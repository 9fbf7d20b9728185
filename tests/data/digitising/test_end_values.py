from dataclasses import replace

import numpy as np
import pytest

from fitkit.data.digitising.end_values import axis_from_ends
from fitkit.data.digitising.scales import SCANNED_TOLERANCE, Ticks
from fitkit.errors import InputError


def ticks(labelled, minor=()):
    """Ticks at these shares of an x axis that is 1000 pixels long."""
    positions = 1000 * np.sort([*labelled, *minor])
    is_major = np.isin(positions, 1000 * np.array(labelled))
    return Ticks("x", positions, is_major, is_major, (0, 1000), SCANNED_TOLERANCE)


FIFTHS = np.arange(6) / 5
DECADE_PARTS = np.log10([*range(2, 10), *range(20, 100, 10)]) / 2


@pytest.mark.parametrize(
    ("given", "ends", "middle", "warning"),
    [
        (ticks(FIFTHS), (0, 100), 50, ""),
        (ticks(FIFTHS), (1e-2, 1e3), 10**0.5, ""),
        (ticks(FIFTHS), (60, -40), 10, ""),
        (ticks(FIFTHS), (50, -50), 0, "without the first or the last"),
        (ticks(FIFTHS), (0, 20), 10, "without the first or the last"),
        (ticks([0, 0.5, 1]), (0.1, 1), 0.55, "unusual"),
        (ticks([0, 0.5, 1], DECADE_PARTS), (0, 2), 1, "write 1e2"),
        (ticks([0, 0.5, 1], DECADE_PARTS), (100, 1), 10, "the wrong way"),
        (ticks(np.array([3, 23, 43, 63, 83]) / 95), (-3, 92), 44.5, "no label was found"),
        (ticks([0, 1], np.log10(np.arange(2, 10))), (1, 10), 10**0.5, ""),
        (ticks(np.log10([1, 2, 3, 5, 10])), (0.1, 1), 0.1**0.5, ""),
        (ticks(np.arange(1, 8) / 7), (0, 7), 3.5, "no label was found"),
        (ticks(FIFTHS[1:]), (0, 100), 37.5, "would also suit"),
        (ticks(FIFTHS), (0, 7), 3.5, "unusual"),
    ],
)
def test_the_scale_follows_from_the_end_values(given, ends, middle, warning):
    axis = axis_from_ends(given, ends, None)
    assert axis.value(np.array([500])) == pytest.approx(middle, abs=1e-9)
    assert warning in " ".join(axis.warnings) if warning else not axis.warnings


@pytest.mark.parametrize(
    ("given", "ends", "is_log", "said"),
    [
        (ticks([0, 0.13, 0.5, 0.58, 1]), (0, 10), None, "neither a linear nor a logarithmic"),
        (ticks(np.log10([1, 2, 3, 5, 10])), (1, 10), False, "fit a logarithmic scale"),
        (ticks(FIFTHS), (1, 1000), True, "--log"),
        (ticks([0.5]), (0, 1), None, "fewer than two ticks"),
    ],
)
def test_ticks_that_do_not_fit_are_refused(given, ends, is_log, said):
    with pytest.raises(InputError, match=said):
        axis_from_ends(given, ends, is_log)


def test_an_overlooked_label_of_an_old_logarithmic_axis():
    values = np.array([0.8, 1, 2, 4, 6, 8, 10, 20, 40, 60, 80, 100])
    shares = np.log(values / 0.8) / np.log(100 / 0.8)
    axis = axis_from_ends(ticks(shares), (1, 100), None)
    assert axis.value(1000 * shares) == pytest.approx(values)
    assert "without the first or the last" in axis.warnings[0]


def test_a_roughly_known_tick_does_not_bend_the_scale():
    axis = axis_from_ends(replace(ticks([0.005, *FIFTHS[1:]]), rough=(5,)), (0, 100), None)
    assert axis.value(np.array([0, 1000])) == pytest.approx([0, 100], abs=1e-9)
    assert not axis.warnings


def test_a_stray_label_does_not_change_the_step():
    axis = axis_from_ends(ticks([0, 0.25, 0.5, 0.55, 0.75, 1]), (-20, 20), None)
    assert axis.values == pytest.approx([-20, -10, 0, 10, 20])
    assert "was not used" in axis.warnings[0]


def test_a_roughly_known_tick_that_sets_the_scale_gets_a_warning():
    axis = axis_from_ends(replace(ticks([0, 1]), rough=(1000,)), (-1, 1), None)
    assert "only estimated" in axis.warnings[0]
