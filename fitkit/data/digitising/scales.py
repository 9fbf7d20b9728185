"""Calibrating an axis from its ticks.

The value v, or log10(v), is a straight line in the position, fitted by least squares to every tick whose
value is known. The values come from the ticks' labels, or from the two end values that the user gives.
"""

from dataclasses import dataclass, replace

import numpy as np

from fitkit._util.arrays import Floats, Mask

# How far a tick may lie from its place, as a share of the axis. Old figures were ruled by hand.
DRAWN_TOLERANCE = 0.003
SCANNED_TOLERANCE = 0.008
# The numbers of parts into which minor ticks divide a step of a linear axis.
_DIVISIONS = (2, 3, 4, 5, 10)


@dataclass(frozen=True)
class Ticks:
    """The ticks of one axis, in ascending position, and the positions of the axis's two ends.

    In a scan, `unsure` are the places that may or may not have a label of this axis, and `rough` those that no
    stroke marks exactly.
    """

    letter: str
    positions: Floats
    is_long: Mask
    is_labelled: Mask
    ends: tuple[float, float]
    tolerance: float
    unsure: tuple[float, ...] = ()
    rough: tuple[float, ...] = ()

    @property
    def slack(self) -> float:
        """The tolerance as a distance."""
        return self.tolerance * abs(self.ends[1] - self.ends[0])


@dataclass(frozen=True)
class Axis:
    """A calibrated axis: the positions of some ticks, and their values."""

    positions: Floats
    values: Floats
    is_log: bool
    warnings: tuple[str, ...] = ()

    def _line(self) -> Floats:
        return np.polyfit(self.positions, np.log10(self.values) if self.is_log else self.values, 1)

    def value(self, positions: Floats) -> Floats:
        """The values at some positions."""
        linear = np.polyval(self._line(), positions)
        return np.asarray(10**linear if self.is_log else linear)

    def position(self, values: Floats) -> Floats:
        """The positions of some values."""
        slope, offset = self._line()
        return np.asarray(((np.log10(values) if self.is_log else values) - offset) / slope)

    @property
    def residuals(self) -> Floats:
        """How far each tick lies from where the calibration puts it."""
        return self.positions - self.position(self.values)

    def warned(self, sentence: str) -> "Axis":
        """The same axis with one more warning."""
        return replace(self, warnings=(*self.warnings, sentence))


def labelled_ticks(
    positions: Floats, is_long: Mask, middles: list[float], reaches: list[float]
) -> dict[int, int]:
    """For each tick that has a label, the number of that label. A label prefers a long tick within its reach."""
    nearest: dict[int, tuple[float, int]] = {}
    for label, (middle, reach) in enumerate(zip(middles, reaches, strict=True)) if len(positions) else ():
        distances = np.abs(positions - middle)
        tick = int(np.argmin(distances + np.where(is_long, 0, 0.6 * reach)))
        if distances[tick] < nearest.get(tick, (reach,))[0]:
            nearest[tick] = distances[tick], label
    return {tick: label for tick, (_, label) in nearest.items()}


def axis_from_labels(ticks: Ticks, positions: Floats, values: Floats, is_log: bool | None) -> Axis | None:
    """The scale on which every label lies at its tick; None if there is none."""
    if len(set(values)) < max(len(values), 2) or not np.isfinite(values).all():
        return None
    axes = [Axis(positions, values, log) for log in possible_scales(values, is_log)]
    axes = [axis for axis in axes if np.abs(axis.residuals).max() <= ticks.slack]
    if len(axes) < 2:
        return axes[0] if axes else None
    if len(values) > 2:
        return min(axes, key=lambda axis: np.abs(axis.residuals).max())
    linear, logarithmic = (share_explained(axis, ticks) for axis in axes)
    return axes[logarithmic > linear] if linear != logarithmic else undecided(axes[0], ticks.letter)


def possible_scales(values: Floats, is_log: bool | None) -> list[bool]:
    """Linear as False and logarithmic as True, as far as the values and --log allow."""
    return [log for log in (False, True) if is_log in (None, log) and not (log and values.min() <= 0)]


def undecided(linear: Axis, letter: str) -> Axis:
    """The linear axis, with a warning that the ticks do not decide the scale."""
    return linear.warned(
        f"the ticks of the {letter} axis suit both a linear and a logarithmic scale. It was taken as linear; "
        f"--log {letter} makes it logarithmic."
    )


def nearest_round(values: Floats, leading: tuple[float, ...]) -> Floats:
    """The nearest numbers that have one of these leading digits."""
    options = np.outer(10 ** np.floor(np.log10(values)), (*leading, 10))
    return np.asarray(options[np.arange(len(values)), np.abs(np.log(options.T / values)).argmin(axis=0)])


def share_explained(axis: Axis, ticks: Ticks) -> float:
    """The share of all ticks, minor ones included, that lie at round values of this scale."""
    values, step = axis.value(ticks.positions), np.abs(np.diff(np.sort(axis.values))).min()
    if axis.is_log:
        options = [nearest_round(values, tuple(range(1, 10))), nearest_round(values, (1, 10**0.5))]
        gaps = [np.diff(np.unique(axis.position(rounded).round(3))) for rounded in options]
    else:
        steps = (values - axis.values[0]) / step
        options = [axis.values[0] + step * np.round(steps * n) / n for n in _DIVISIONS]
        gaps = [np.abs(np.diff(axis.position(np.array([0, step / n])))) for n in _DIVISIONS]
    shares = []
    for rounded, between in zip(options, gaps, strict=True):
        # Where round values lie close together, any position is near one, so the tolerance shrinks.
        slack = min(ticks.slack, np.median(between) / 6) if len(between) else ticks.slack
        shares.append((np.abs(axis.position(rounded) - ticks.positions) <= slack).mean())
    return float(max(shares))


def borrowed_labels_note(letter: str) -> str:
    """The note for an axis that is calibrated with another panel's labels."""
    return f"the {letter} axis has no labels, so those of the panel in line with it were used."
