"""Where the labels beside a scanned axis are. They are not read.

The axis is horizontal here, with its labels below it, and every length is in pixels of the straightened figure.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.ink import components

# How far from the axis a label may begin.
_LABEL_GAP = 75
# In heights of a digit: the gap that may as well be inside a label as between two, and the widest label.
_SPACE = 0.5
_WIDEST = 5.5


@dataclass(frozen=True)
class Lettering:
    """The signs in the first row beside an axis. `is_along` says that the text runs along the axis."""

    signs: list[Box]
    height: float
    is_along: bool

    def labels(self, ticks: Floats, is_long: Mask) -> list[Box]:
        """The signs grouped into labels. The ticks decide where crowded labels part."""
        return _parted(self, ticks, is_long) if self.is_along else self.signs

    def reach(self, label: Box) -> float:
        """How far from a label's middle its tick may be."""
        return max(0.65 * self.height, 0.35 * label.width)

    def width(self, label: Box) -> float:
        """A label's length in the direction of its text, in heights of a digit."""
        return (label.width if self.is_along else label.height) / self.height


def lettering_beside(outside: Mask, letter: str, ends: tuple[float, float], *, is_strict: bool) -> Lettering:
    """The signs in the ink beside an axis. With `is_strict`, none may touch the axis or its ticks."""
    boxes = [Box.of_window(rows, columns) for rows, columns in components(outside)[1]]
    # What touches the axis or its ticks is a part of the drawing, unless it is as tall as a digit.
    boxes = [
        box
        for box in boxes
        if box.size > 4
        and min(box.width, box.height) < 130
        and box.size < 260
        and (box.top > 0 or (box.height > 12 and box.right > ends[0]))
    ]
    digits = [
        box
        for box in boxes
        if box.top < _LABEL_GAP
        and min(box.width, box.height) > 3
        and box.size > 9
        and ends[0] - 50 < box.centre[0] < ends[1] + 50
    ]
    # Markers on the axis, and long ticks, reach as far out. Touching signs count only where most digits do.
    if 2 * sum(box.top > 0 for box in digits) >= len(digits) or is_strict:
        digits, boxes = ([box for box in each if box.top > 0] for each in (digits, boxes))
    if not digits:
        return Lettering([], 1, False)
    # Digits are taller than wide, which shows labels that are turned to run along the y axis.
    is_along = letter == "x" or _are_turned(digits)
    heights = np.array([box.height if is_along else box.width for box in digits])
    height = float(np.quantile(heights, 0.7))
    digits = [box for box, own in zip(digits, heights, strict=True) if own > 0.6 * height]
    if is_along:
        return Lettering(_row(boxes, digits, height), height, True)
    boxes = [box for box in boxes if ends[0] - 0.6 * height < box.centre[0] < ends[1] + 0.6 * height]
    return Lettering(_column(boxes, height, outside.shape), height, False)


def _are_turned(digits: list[Box]) -> bool:
    """Whether most signs are one digit's width along the axis. Digits that have run together are wider."""
    first = np.quantile([box.top for box in digits], 0.2)
    nearest = [box for box in digits if box.top < first + 0.3 * box.size]
    depths = [box.height for box in nearest]
    is_narrow = [box.width < 0.85 * box.height for box in nearest]
    neighbours = [any(0 < other.left - box.left < 1.3 * box.size for other in nearest) for box in nearest]
    return bool(np.mean(is_narrow) > 0.6 and np.mean(neighbours) > 0.3 and np.median(depths) > 9)


def _row(boxes: list[Box], digits: list[Box], height: float) -> list[Box]:
    """The signs in the row nearest to the axis, from left to right. The axis's title may be in the next."""
    tops = np.sort([box.top for box in digits])
    first = tops[min(1, len(tops) - 1)]
    top = float(np.median(tops[tops < first + 0.7 * height]))
    row = [
        box
        for box in boxes
        if top - 0.35 * height < box.centre[1] < top + 1.3 * height and box.height < 1.8 * height
    ]
    return sorted(row)


def _column(boxes: list[Box], height: float, shape: tuple[int, ...]) -> list[Box]:
    """The words that run away from the axis, and begin near it."""
    signs = np.zeros(shape, dtype=bool)
    for box in boxes:
        if box.width < 1.8 * height:
            signs[int(box.top) : int(box.bottom), int(box.left) : int(box.right)] = True
    numbers, windows = components(ndimage.maximum_filter(signs, (int(0.62 * height) + 1, 1)))
    words = []
    for number, window in enumerate(windows, 1):
        rows, columns = np.nonzero(signs[window] & (numbers[window] == number))
        words.append(Box.around(np.column_stack([columns + window[1].start, rows + window[0].start]) + 0.5))
    words = [word for word in words if word.width > 0.6 * height and word.top < _LABEL_GAP]
    first = min((word.top for word in words), default=0)
    return sorted(word for word in words if word.top < first + 1.6 * height)


def _parted(row: Lettering, ticks: Floats, is_long: Mask) -> list[Box]:
    """The division of a row into labels that best keeps close signs together, and puts each label at a tick."""
    height = row.height
    signs = [box for box in row.signs if box.size > 0.35 * height]
    specks = [box for box in row.signs if box.size <= 0.35 * height]
    gaps = [np.inf]
    for n, sign in enumerate(signs[1:], 1):
        left = max(box.right for box in signs[:n])
        # A decimal point narrows the gap in which it stands.
        inside = [box for box in specks if left - 2 < box.centre[0] < sign.left + 2]
        spaces = np.subtract(
            [*(box.left for box in inside), sign.left], [left, *(box.right for box in inside)]
        )
        gaps.append(spaces.max() / height)
    best: list[tuple[float, list[Box]]] = [(0.0, [])]
    for last in range(len(signs)):
        options = []
        for first in range(last, -1, -1):
            word = Box.union(signs[first : last + 1])
            misses = np.abs(ticks - word.centre[0]) / (0.25 * height)
            cost = (misses**2 / 3 + 0.7 * ~is_long).min(initial=3)
            cost += 2 * max(word.width / height - _WIDEST, 0) + 8 * (_SPACE - min(gaps[first], 1))
            options.append((best[first][0] + cost, [*best[first][1], word]))
            if gaps[first] >= 1:
                break
        best.append(min(options))
    return [word for word in best[-1][1] if word.height > 0.6 * height]
