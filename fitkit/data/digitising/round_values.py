"""The round values that major ticks would have on a trial scale, and how usual those values are."""

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.scales import Axis, nearest_round

# The leading digits of the step between major ticks: the usual ones first, and last those of angles and hours.
_STEPS = ((1, 2, 2.5, 5, 10), (1.2, 1.25, 1.5, 3, 4, 4.5, 6, 7.5, 8, 9))
# A rank is 0 for usual values, 1 for rarer ones, and this for values that nobody would choose.
UNUSUAL = len(_STEPS)


def round_values(ends: Axis, major: Floats, slack: float) -> tuple[Floats, int]:
    """The values of the major ticks on the scale through two ends, and their rank."""
    return _round_logarithmic(ends, major, slack) if ends.is_log else _round_linear(ends, major, slack)


def _round_linear(ends: Axis, major: Floats, slack: float) -> tuple[Floats, int]:
    first, last = ends.values
    gap = np.quantile(np.diff(major), 0.4, method="lower")
    steps = float(np.ptp(ends.positions) / gap)
    # The ends of an axis need not be a whole number of steps apart.
    if not np.isin(ends.positions, major).all():
        step = nearest_round(np.array([abs(last - first) / steps]), _STEPS[0])[0]
        rounded = step * np.round(ends.value(major) / step) + 0.0
        twentieths = 20 * ends.values / step
        is_round = np.allclose(twentieths, twentieths.round(), 0, 1e-6)
        if is_round and np.abs(ends.position(rounded) - major).max() <= slack / 2:
            return rounded, 0
    # A missed label lengthens one gap, and a stray one shortens two.
    counts = np.clip(np.round([steps, np.ptp(ends.positions) / np.median(np.diff(major))]), 1, 2 * len(major))
    options = [
        (each, first + each * np.round((ends.value(major) - first) / each))
        for each in (last - first) / counts
    ]
    step, rounded = max(options, key=lambda pair: (np.abs(ends.position(pair[1]) - major) <= slack).sum())
    rounded[np.abs(rounded) < 1e-9 * abs(step)] = 0
    leading = abs(step) / 10 ** np.floor(np.log10(abs(step)))
    rank = next((n for n, usual in enumerate(_STEPS) if np.isclose(leading, usual).any()), UNUSUAL)
    is_aligned = np.isclose(first / step, round(first / step))
    return rounded, min(rank + (not is_aligned), UNUSUAL)


def _round_logarithmic(ends: Axis, major: Floats, slack: float) -> tuple[Floats, int]:
    values, decades = ends.value(major), np.ptp(np.log10(ends.values))
    is_even = len(major) > 2 and np.ptp(np.diff(major)) <= 2 * slack
    powers_of_two = ends.values[0] * 2 ** np.round(np.log2(values / ends.values[0]))

    def rounded_to(leading: tuple[float, ...]) -> Floats:
        """An axis often has a label at its ends too, whatever their values."""
        rounded = nearest_round(values, leading)
        for at, value in zip(ends.positions, ends.values, strict=True):
            rounded[major == at] = value
        return rounded

    choices = [(rounded_to((1,)), 0), (rounded_to((1, 2, 5)), 0)]
    # Evenly spaced ticks on a logarithmic axis have a constant ratio.
    if is_even:
        doublings = np.log2(ends.values[1] / ends.values[0])
        choices = [(nearest_round(values, (1,)), 0)]
        choices += [(powers_of_two, 1)] * bool(np.isclose(doublings, round(doublings)))
    else:
        digits = rounded_to((1.5, 2.5, *range(1, 10)))
        # Over several decades, any place is near some digit, so a loose fit needs a pattern too.
        is_close = np.abs(ends.position(digits) - major).max() <= 0.3 * slack
        choices.append((digits, int(decades >= 3.5) if is_close or _repeats(digits) else UNUSUAL))
        if decades < 1:
            choices.append((rounded_to(tuple(np.arange(10, 100) / 10)), 1))
    shares = [(np.abs(ends.position(rounded) - major) <= slack).mean() for rounded, _ in choices]
    return choices[int(np.argmax(shares))]


def _repeats(values: Floats) -> bool:
    """Whether every decade has the same leading digits, but for one missing label and the two ends."""
    logs = np.sort(np.log10(values))
    expected = np.concatenate([logs[1:-1] - 1, logs[1:-1] + 1])
    expected = expected[(logs[0] < expected) & (expected < logs[-1])]
    missing = expected[~np.isclose(expected[:, None], logs).any(axis=1)]
    return len(np.unique(missing.round(6))) <= (len(values) > 7)
