"""The panels of a vector page: pairs of axes that meet."""

from dataclasses import dataclass, replace

import numpy as np

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.axis_lines import AxisLine, axis_lines
from fitkit.data.digitising.vector.pdf_paths import Subpath
from fitkit.data.digitising.vector.words import Word

# The gap between two axes that still meet, in points.
_CORNER_GAP = 14
# The same for labelled axes that end at their last ticks, as a share of their length.
_TRIMMED_GAP = 0.5


@dataclass(frozen=True)
class Frame:
    """A panel: its box, its two axes, and any further labelled axes on its sides."""

    box: Box
    x: AxisLine
    y: AxisLine
    second_axes: list[AxisLine]

    @property
    def rank(self) -> tuple[int, ...]:
        """Of several readings of one panel, the best has upright labels below and left of it."""
        upright = sum(not line.labels[0].is_upward for line in (self.x, self.y) if line.labels)
        return *_preference(self.box, self.x, self.y)[:3], upright


def find_frames(subpaths: list[Subpath], words: list[Word]) -> list[Frame]:
    """Every pair of axes with labels or ticks; none unless one of them has upright labels."""
    xs, ys = ([line for line in lines if not line.is_bar] for lines in axis_lines(subpaths, words))
    pairs = [(box, x, y) for x in xs for y in ys if (box := _box_between(x, y))]
    pairs.sort(key=lambda pair: _preference(*pair), reverse=True)
    frames: list[Frame] = []
    for box, x, y in pairs:
        most = 0.6 if x.labels or y.labels else 0.005  # A legend's box may look like axes without labels.
        if all(box.overlap(frame.box) < most and x is not frame.x and y is not frame.y for frame in frames):
            frames.append(Frame(box, x, y, []))
    used = {id(line) for frame in frames for line in (frame.x, frame.y)}
    spare = [line for line in xs + ys if id(line) not in used]
    frames = [replace(f, second_axes=[line for line in spare if _is_second_axis(line, f)]) for f in frames]
    labels = (line.labels for frame in frames for line in (frame.x, frame.y))
    return frames if any(len(row) > 1 and not row[0].is_upward for row in labels) else []


def _preference(box: Box, x: AxisLine, y: AxisLine) -> tuple[int, ...]:
    """Of several pairs of lines that span one panel, the axes are those with labels, below and left of it."""
    outside = _is_labelled_outside(x, box) + _is_labelled_outside(y, box)
    meet = box.grown(_CORNER_GAP).holds(y.level, x.level)
    return bool(x.labels) + bool(y.labels), outside, x.side + y.side, meet


def _is_labelled_outside(line: AxisLine, box: Box) -> bool:
    """Whether labels run along much of a line, outside the panel. The numbers of a legend stay close together."""
    is_spread = len(line.labels) > 1 and bool(np.ptp(line.label_positions) > 0.4 * np.ptp(line.ticks.ends))
    return is_spread and not any(box.holds(*word.box.centre) for word in line.labels)


def _is_second_axis(line: AxisLine, frame: Frame) -> bool:
    """Whether a labelled line runs along a panel. A third axis stands some way off."""
    box, first = frame.box, getattr(frame, line.ticks.letter)
    low, high = (box.top, box.bottom) if line.ticks.letter == "x" else (box.left, box.right)
    is_as_long = np.abs(np.subtract(line.ticks.ends, first.ticks.ends)).sum() < 0.1 * np.ptp(first.ticks.ends)
    is_near = abs(line.level - (low + high) / 2) < high - low
    return bool(is_as_long and is_near) and _is_labelled_outside(line, box)


def _box_between(x: AxisLine, y: AxisLine) -> Box | None:
    """The panel that two lines span; None unless they meet. Stray numbers inside it are no labels."""
    box = Box(x.ticks.ends[0], y.ticks.ends[0], x.ticks.ends[1], y.ticks.ends[1])
    corner = box.grown(_CORNER_GAP)
    if x.labels and y.labels and x.side == y.side == 1:
        left, bottom = box.left - _TRIMMED_GAP * box.width, box.bottom + _TRIMMED_GAP * box.height
        corner = Box.union([corner, Box(left, box.top, box.right, bottom)])
    if not corner.holds(y.level, x.level):
        return None
    for line, (low, high) in ((x, (box.top, box.bottom)), (y, (box.right, box.left))):
        share = (line.level - low) / (high - low)
        is_inside = line.labels and (share if line.side == 1 else 1 - share) < 0.02
        if is_inside and not (line is x and _is_on_top(x, box)):
            return None
    return box


def _is_on_top(line: AxisLine, box: Box) -> bool:
    """A spreadsheet puts the x axis of negative values on top, with its labels below it."""
    is_spread = np.ptp(line.label_positions) > 0.8 * np.ptp(line.ticks.ends)
    return line.side == 1 and abs(line.level - box.top) < 0.5 and len(line.labels) > 2 and bool(is_spread)
