"""Calibrating an axis whose labels cannot be read, from the values of its first and its last major tick."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.round_values import UNUSUAL, round_values
from fitkit.data.digitising.scales import Axis, Ticks, possible_scales, share_explained, undecided
from fitkit.errors import InputError

# The share of all ticks that lie at round values on the right scale, and the share that speaks against a scale.
_LEAST_SHARE = 0.79
_POOR_SHARE = 0.6
COMPARE_ADVICE = "Compare the values in the picture with the printed ones."


@dataclass(frozen=True)
class _Hypothesis:
    """One choice of the first tick, the last tick and the scale. A lower `rank` is better.

    `unused` is the number of labelled ticks that have no round value.
    """

    axis: Axis
    ends: tuple[float, float]
    step_rank: int
    unlabelled_ends: int
    unused: int
    explained: float

    @property
    def rank(self) -> tuple[int, bool, int, int, float]:
        # Minor ticks that mostly lie at odd values weigh as much as a rarer step.
        oddness = self.step_rank + (self.explained < _POOR_SHARE)
        return oddness, self.explained < _LEAST_SHARE, self.unlabelled_ends, self.unused, -self.explained


def axis_from_ends(ticks: Ticks, values: tuple[float, float], is_log: bool | None) -> Axis:
    """The scale on which the first and the last major tick have the given values, and the others round ones.

    A major tick is one with a label. A corner of the frame, or a long tick without a label, may be meant
    instead, so each is tried. A warning says when one of them was taken, or would suit as well.
    """
    letter, major = ticks.letter, ticks.positions[ticks.is_labelled]
    if not len(major):
        major = np.unique(ticks.unsure)
    if len(np.union1d(major, ticks.unsure)) < 2:
        major = ticks.positions[ticks.is_long]
    if not len(major) or len(np.union1d(major, ticks.unsure)) < 2:
        raise InputError(
            f"fewer than two ticks were found on the {letter} axis. Calibrate this figure in WebPlotDigitizer."
        )
    found = _hypotheses(ticks, major, values, is_log)
    if not found:
        # Only many labels of a logarithmic axis show which one was overlooked. A linear axis may be broken.
        fewer = _without_an_end(ticks, major, values, is_log) if len(major) > 6 else []
        if len(fewer) == 1 and fewer[0].axis.is_log and not fewer[0].unused:
            return _exact(fewer[0].axis, ticks).warned(
                f"{ticks_option(letter, values)} fits only without the first or the last labelled tick. "
                f"{COMPARE_ADVICE}"
            )
        raise InputError(_misfit(ticks, major, values, is_log))
    best, axis = found[0], _exact(found[0].axis, ticks)
    if any(other.axis.is_log != axis.is_log and other.rank == best.rank for other in found):
        axis = undecided(axis, letter)
    doubt = _doubt(found, ticks, major, values, is_log)
    return axis.warned(doubt) if doubt else axis


def ticks_option(letter: str, values: tuple[float, float]) -> str:
    """The end values as the user would write them."""
    return f"--{letter}-ticks {values[0]:g}:{values[1]:g}"


def _doubt(
    found: list[_Hypothesis], ticks: Ticks, major: Floats, values: tuple[float, float], is_log: bool | None
) -> str | None:
    """The weightiest reason to doubt the best hypothesis."""
    best, axis = found[0], found[0].axis
    given = ticks_option(ticks.letter, values)
    if best.step_rank == UNUSUAL and axis.is_log:
        return f"{given} gives the labelled ticks unusual values. Check the values."
    if best.step_rank == UNUSUAL:
        step = abs(np.diff(axis.values)).min()
        return f"{given} makes the step between ticks {step:.4g}, which is unusual. Check the values."
    if best.unlabelled_ends:
        return (
            f"{given} gives round values only if it includes a tick or corner where no label was found. "
            f"{COMPARE_ADVICE}"
        )
    if any(
        other.rank[:2] == best.rank[:2] and _differ(other.axis, axis, ticks) and other.ends != best.ends
        for other in found
    ):
        return (
            f"{given} was taken to mean the first and the last labelled tick, but would also suit a tick or "
            f"corner next to them. {COMPARE_ADVICE}"
        )
    if best.unused:
        return f"with {given}, a labelled tick has no round value, and was not used. Check the picture."
    if _have_other_pattern(axis, ticks, best.explained):
        if axis.is_log:
            return f"with {given}, the minor ticks run the wrong way. Check the values and their order."
        return (
            f"with {given}, the axis is linear, but its minor ticks are spaced as on a logarithmic one. "
            "Check the values, and write 1e2 for 10²."
        )
    if best.explained < _POOR_SHARE and len(ticks.positions) > len(major) + 4:
        return f"with {given}, the minor ticks do not have round values. Check the values and --log."
    if best.step_rank and _without_an_end(ticks, major, values, is_log):
        return (
            f"{given} would give rounder values without the first or the last labelled tick. {COMPARE_ADVICE}"
        )
    if np.isin(axis.positions, ticks.rough).any() and _exact(axis, ticks) is axis:
        return f"a tick of the {ticks.letter} axis was not found, so its place is only estimated. {COMPARE_ADVICE}"
    return None


def _without_an_end(
    ticks: Ticks, major: Floats, values: tuple[float, float], is_log: bool | None
) -> list[_Hypothesis]:
    """The readings with usual values, if the user has overlooked the label at one end."""
    bare, found = replace(ticks, is_long=np.zeros_like(ticks.is_long), unsure=()), []
    for fewer in (major[1:], major[:-1]) if len(major) > 3 else ():
        shorter = replace(bare, ends=(fewer[0], fewer[-1]), tolerance=ticks.slack / np.ptp(fewer))
        found += [each for each in _hypotheses(shorter, fewer, values, is_log) if each.step_rank == 0]
    return found


def _differ(one: Axis, other: Axis, ticks: Ticks) -> bool:
    return (
        one.is_log != other.is_log or np.abs(one.position(other.values) - other.positions).max() > ticks.slack
    )


def _have_other_pattern(axis: Axis, ticks: Ticks, explained: float) -> bool:
    """Whether the minor ticks fit clearly better if the steps between labels are decades, in either direction."""
    if not axis.is_log and np.ptp(np.diff(axis.positions)) > 2 * ticks.slack:
        return False
    # Markers on the axis look like ticks, but gather in a few steps.
    minor = ticks.positions[~np.isin(ticks.positions, axis.positions)]
    if (np.histogram(minor, np.sort(axis.positions))[0] > 0).mean() < 0.7:
        return False
    decades = axis.values if axis.is_log else 10.0 ** np.arange(len(axis.values))
    shares = [
        share_explained(Axis(axis.positions, each, True), ticks) for each in np.array([decades, 1 / decades])
    ]
    return max(shares) >= _LEAST_SHARE and (max(shares) - explained) * len(ticks.positions) > max(
        1.5, 0.1 * len(ticks.positions)
    )


def _exact(axis: Axis, ticks: Ticks) -> Axis:
    """The axis with each roughly known tick where the exact ticks put it, if those span enough of it."""
    is_rough = np.isin(axis.positions, ticks.rough)
    exact = Axis(axis.positions[~is_rough], axis.values[~is_rough], axis.is_log)
    if (
        not is_rough.any()
        or len(exact.positions) < 2
        or np.ptp(exact.positions) < 0.3 * np.ptp(axis.positions)
    ):
        return axis
    return replace(axis, positions=np.where(is_rough, exact.position(axis.values), axis.positions))


def _hypotheses(
    ticks: Ticks, major: Floats, values: tuple[float, float], is_log: bool | None
) -> list[_Hypothesis]:
    """The readings that give the major ticks round values, the best first."""
    lows, highs = (_outer_ticks(ticks, major, end) for end in (0, -1))
    # The first tick of y is the lowest, and so has the largest position.
    ordered = np.array(values if ticks.letter == "x" else values[::-1])
    found = []
    for low, high, log in product(lows, highs, possible_scales(ordered, is_log)):
        ends = Axis(np.array([low, high]), ordered, log)
        used = np.union1d(major, [at for at in (low, high) if at in ticks.unsure])
        if len(used) < 2:
            continue
        rounded, step_rank = round_values(ends, used, ticks.slack)
        rounded = np.where(used == low, ordered[0], np.where(used == high, ordered[1], rounded))
        is_on = np.abs(ends.position(rounded) - used) <= ticks.slack
        # One label in several may have been matched to a curve or a marker. With an odd step, none may be off.
        unused = int((~is_on).sum())
        if (
            unused <= (len(used) - 2) // 4 * (step_rank < UNUSUAL)
            and len(set(rounded[is_on])) == is_on.sum() > 1
        ):
            axis = Axis(used[is_on], rounded[is_on], log)
            unlabelled = int(low != used[0]) + int(high != used[-1])
            found.append(
                _Hypothesis(axis, (low, high), step_rank, unlabelled, unused, share_explained(axis, ticks))
            )
    # Where two panels meet, the label is usually that of the one that begins there.
    first = int(ticks.letter == "y")
    return sorted(found, key=lambda each: (each.rank[:4], each.ends[first] not in ticks.unsure, each.rank))


def _outer_ticks(ticks: Ticks, major: Floats, end: int) -> list[float]:
    """The outermost major tick at one end, and the places beyond it that the user may have meant."""
    sign = 1 if end else -1
    long = [at for at in ticks.positions[ticks.is_long] if sign * (at - major[end]) > ticks.slack]
    beyond = [*ticks.unsure, *long[:1], *long[-1:], ticks.ends[end]]
    return [major[end], *dict.fromkeys(at for at in beyond if sign * (at - major[end]) > ticks.slack)]


def _misfit(ticks: Ticks, major: Floats, values: tuple[float, float], is_log: bool | None) -> str:
    letter = ticks.letter
    start = f"with {ticks_option(letter, values)}, the {len(major)} major ticks of the {letter} axis"
    if is_log is not None and _hypotheses(ticks, major, values, not is_log):
        stated, other = ("logarithmic", "linear") if is_log else ("linear", "logarithmic")
        return f"{start} fit a {other} scale, and not the {stated} one that was stated. Correct --log."
    return (
        f"{start} fit neither a linear nor a logarithmic scale. Give the values of the first and the last "
        "labelled tick. A broken axis, or another kind of scale, needs WebPlotDigitizer."
    )
