"""The ticks on one side of a scanned frame, and which of them have a label beside them."""

from dataclasses import dataclass

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scales import SCANNED_TOLERANCE, Ticks, labelled_ticks
from fitkit.data.digitising.scans.ink import Shades
from fitkit.data.digitising.scans.scan_labels import Lettering, lettering_beside
from fitkit.data.digitising.scans.straightening import Straightened
from fitkit.data.digitising.scans.strokes import GRID, are_long, are_near, grid_lines, ticks_beside

# How far the end of a line that meets no other may be from where the frame has it, in pixels.
_OPEN_END = 10


@dataclass(frozen=True)
class ScannedSide:
    """An axis of a scan.

    `centred` labels are centred on a tick, and `stray` words are not. `label_widths` has the position and the
    width of each label, and `label_gap` is the labels' distance from the axis.
    """

    ticks: Ticks
    line_width: float
    is_grid: bool
    centred: int
    stray: int
    label_widths: Floats
    label_height: float
    label_gap: float

    @property
    def has_labels(self) -> bool:
        """Whether it has a row of labels, and not some text that happens to be near ticks."""
        return self.centred >= max(2, 1.5 * self.stray)


@dataclass(frozen=True)
class SideView:
    """A figure turned so that one axis is horizontal at `level`, with its labels below it."""

    darkness: Shades
    level: int
    ends: tuple[float, float]
    inside: slice

    @classmethod
    def of(cls, figure: Straightened, letter: str, *, is_opposite: bool = False) -> "SideView":
        """The bottom or the left axis, or the side opposite to it."""
        darkness, frame = figure.darkness, figure.frame
        level = figure.origin[1]
        if letter == "y":
            darkness, size = darkness.T[::-1], darkness.shape[1]
            frame = Box(frame.top, size - frame.right, frame.bottom, size - frame.left)
            level = size - figure.origin[0]
        # The margins are equal, so the frame keeps its place when the picture is flipped.
        if is_opposite:
            darkness, level = darkness[::-1], frame.bottom
        return cls(
            darkness, round(level), (frame.left, frame.right), slice(int(frame.top), int(frame.bottom))
        )

    def line(self, level: int) -> tuple[float, float]:
        """The darkness from which something is ink beside the line at a level, and that line's width."""
        rows = self.darkness[level - 12 : level + 12, int(self.ends[0]) : int(self.ends[1])]
        profile = np.median(rows, axis=1)
        if profile.max() - max(profile[0], profile[-1]) < 0.04 and profile.max() < 0.3:  # There is no line.
            return 0.25, 3
        return max(0.42 * profile.max(), 0.06), float((profile > 0.5 * profile.max()).sum())

    def beside(self, level: int, width: float) -> tuple[Shades, Shades]:
        """What is above and below a line, each beginning at its edge."""
        edge = int(width / 2 + 1.5)
        return self.darkness[level - edge - 1 :: -1], self.darkness[level + edge :]


def scanned_side(figure: Straightened, letter: str, *, is_opposite: bool = False) -> ScannedSide:
    """The bottom or the left axis, or the side opposite to it."""
    view = SideView.of(figure, letter, is_opposite=is_opposite)
    threshold, width = view.line(view.level)
    inside, outside = view.beside(view.level, width)
    inward, outward = (ticks_beside(side, threshold, width) for side in (inside, outside))
    ends, rough = _ends(view, np.vstack([inward, outward]), threshold)
    inward, outward, grid = (
        strokes[(ends[0] + width + 2 < strokes[:, 0]) & (strokes[:, 0] < ends[1] - width - 2)]
        for strokes in (inward, outward, grid_lines(view.darkness[view.inside]))
    )
    is_outward = len(outward) >= max(0.6 * len(inward), 1)
    reach = int(np.median(outward[are_long(outward[:, 1]), 1])) + 2 if is_outward else 1
    # Markers on the axis may outnumber the ticks, so the labels decide which strokes are ticks.
    options = [(reach, [outward, grid]), (1, [inward])] if is_outward else [(1, [inward, grid, outward])]
    sides = []
    for gap, kinds in options:
        ink = outside[gap if gap < GRID else GRID // 2 :] > max(threshold, 0.25)
        # Where axes cross, the other one runs through the labels, and may hide one.
        crossing = [at for at in (figure.origin[letter == "y"],) if ink[:GRID, round(at)].all()]
        for at in crossing:
            ink[:, round(at - width) : round(at + width) + 1] = False
        lettering = lettering_beside(ink, letter, ends, is_strict=is_opposite)
        sides += [_side(letter, each, lettering, ends, rough, crossing, width, gap) for each in kinds]
    return max(sides, key=lambda side: side.centred)


def _ends(view: SideView, strokes: Floats, threshold: float) -> tuple[tuple[float, float], list[float]]:
    """The ends of an axis, and those of them that neither a side of the frame nor a tick marks exactly."""
    found, rough = list(view.ends), []
    for n, end in enumerate(view.ends):
        if np.median(view.darkness[view.inside, round(end)]) > threshold:
            continue
        distances = np.abs(strokes[:, 0] - end)
        if distances.min(initial=np.inf) <= _OPEN_END:
            found[n] = strokes[distances.argmin(), 0]
        else:
            rough.append(end)
    return (found[0], found[1]), rough


def _side(
    letter: str,
    strokes: Floats,
    lettering: Lettering,
    ends: tuple[float, float],
    rough: list[float],
    unsure: list[float],
    width: float,
    gap: float,
) -> ScannedSide:
    """Match the labels to the strokes, and to the corners, which may stand for ticks."""
    positions, lengths = strokes.T
    is_long = are_long(lengths)
    labels = lettering.labels(np.append(positions, ends), np.append(is_long, (True, True)))
    margin = 0.6 * lettering.height
    labels = [label for label in labels if ends[0] - margin < label.centre[0] < ends[1] + margin]
    middles, reaches = [label.centre[0] for label in labels], [lettering.reach(label) for label in labels]
    # A curve that ends on the axis is a stroke too. The strokes at the labels show how long a major tick is.
    if at_labels := list(labelled_ticks(positions, np.ones(len(positions), dtype=bool), middles, reaches)):
        usual, longest = np.quantile(lengths[at_labels], (0.5, 0.75))
        is_tick = lengths < 2 * longest + 2
        is_tick[at_labels] = True
        positions, lengths = positions[is_tick], lengths[is_tick]
        is_long = lengths >= 0.78 * usual
    corners = np.arange(2) + len(positions)
    positions, is_long = np.append(positions, ends), np.append(is_long, (True, True))
    matched = labelled_ticks(positions, is_long, middles, reaches)
    misses = {n: abs(positions[n] - middles[label]) / lettering.height for n, label in matched.items()}
    beside = [n for n in matched if misses[n] > 0.4]
    centred = len(matched) - len(beside)
    # Where labels are centred on their ticks, one that is beside a stroke has a tick that a marker hides.
    beside = beside if centred > len(beside) else []
    # But at a corner, the other axis's label may have run into it.
    rough = [*rough, *(positions[n] for n in beside if n in corners)]
    hidden = [matched.pop(n) for n in beside if n not in corners]
    hidden += [n for n in {0, len(labels) - 1} if labels and n not in (*matched.values(), *hidden)]
    unsure = list(unsure)
    rows = [
        (at, bool(long), n in matched)
        for n, (at, long) in enumerate(zip(positions, is_long, strict=True))
        if n in matched or n not in corners
    ]
    for n, label in enumerate(labels):
        if lettering.is_along and lettering.width(label) > 6:  # These are labels that have run together.
            unsure += list(positions[(label.left < positions) & (positions < label.right)])
        elif n in hidden and not are_near(positions[list(matched)], np.array([middles[n]]), reaches[n]).any():
            # No tick lies beyond a side of the frame.
            at = float(np.clip(middles[n], *ends))
            at = middles[n] if at in rough else at
            rows.append((at, True, True))
            rough.append(at)
    positions, long, labelled = np.reshape(sorted(rows), (-1, 3)).T
    is_labelled = (labelled > 0) & ~are_near(positions, np.array(unsure), 2 * width)
    return ScannedSide(
        Ticks(letter, positions, long > 0, is_labelled, ends, SCANNED_TOLERANCE, tuple(unsure), tuple(rough)),
        width,
        bool(np.median(lengths) >= GRID) if len(lengths) else True,
        int(centred),
        len(labels) - int(centred),
        np.reshape([(label.centre[0], lettering.width(label)) for label in labels], (-1, 2)),
        lettering.height,
        gap + min((label.top for label in labels), default=0),
    )
