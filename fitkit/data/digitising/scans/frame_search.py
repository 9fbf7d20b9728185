"""Finding the places in a picture where long lines form a frame, a pair of axes or a grid."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from PIL import Image
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.ink import absorbance
from fitkit.data.digitising.scans.long_lines import Line, long_lines

_SEARCH_PIXELS = 1800
_SMALLEST_FRAME = 70
# As shares of a frame: how far a tick may stick out, and how far an axis may stop short of the other.
_TICK = 0.045
_APART = 0.3


@dataclass(frozen=True)
class Outline:
    """Where a frame is in a picture: its corners, clockwise from the top left.

    `origin` is where the axes cross, in shares of the frame from that corner. It is usually (0, 1).
    `is_apart` says that the axes stop short of each other, and `has_axes` is false for a bare grid.
    """

    corners: Floats
    origin: tuple[float, float] = (0.0, 1.0)
    is_apart: bool = False
    has_axes: bool = True

    @property
    def box(self) -> Box:
        return Box.around(self.corners)


def corners_of(box: Box) -> Floats:
    """The corners, clockwise from the top left."""
    return np.array(box, dtype=float)[[[0, 1], [2, 1], [2, 3], [0, 3]]]


def outline_searches(grey: Image.Image) -> Iterator[list[Outline]]:
    """The outlines of dark lines, then of white grids on a shaded ground, pale lines, and faint grids.

    In each search, large outlines come first.
    """
    factor = math.ceil(max(grey.size) / _SEARCH_PIXELS)
    middles = slice(factor // 2, None, factor)
    darkness = ndimage.maximum_filter(absorbance(grey)[0], factor)[middles, middles]
    least = max(_SMALLEST_FRAME, 0.07 * min(darkness.shape))

    def search(mask: Mask, outlines: Callable[[list[Line], list[Line]], list[Outline]]) -> list[Outline]:
        found = (
            replace(each, corners=factor * (each.corners + 0.5))
            for each in outlines(*long_lines(mask, least))
        )
        return sorted(found, key=lambda outline: -outline.box.area)

    yield search(darkness > 0.33, _frames)
    shades = np.asarray(grey.reduce(factor), dtype=np.int16)
    # Without the digits, the paper between a label and the shaded ground does not look like a white line.
    ground = ndimage.grey_opening(ndimage.grey_closing(shades, 7), 9)
    yield search((shades - ground > 6) & (ground > 150), _grids)
    yield search(darkness > 0.1, _frames)
    yield search(darkness > 0.04, _grids)


def _frames(horizontal: list[Line], vertical: list[Line]) -> list[Outline]:
    """Pairs of axes that meet at a corner, that nearly do, or that cross."""
    found: list[Outline] = []
    free = {*horizontal, *vertical}
    tips = (
        np.reshape([h.tips for h in horizontal], (-1, 2, 2)),
        np.reshape([v.tips[:, ::-1] for v in vertical], (-1, 2, 2)),
    )
    distances = np.abs(tips[0][:, None, 0] - tips[1][:, 1]).max(axis=2)
    pairs = [
        (horizontal[i], vertical[j])
        for i, j in np.ndindex(distances.shape)
        if distances[i, j] < _APART * max(horizontal[i].length, vertical[j].length)
    ]
    # Lines are paired over a gap only if they meet no other line at such a corner.
    for reach in (0, _APART):
        for h, v in [pair for pair in pairs if free.issuperset(pair)]:
            if outline := _cornered(h, v, tips, reach):
                found.append(outline)
                free -= {h, v}
    inner = [[line for line in lines if line in free] for lines in (horizontal, vertical)]
    for h, v in _crossing(inner[0], inner[1], [outline.box for outline in found]):
        found += [_crossed(h, v), *[_grid(h, v)] * _is_repeated(h, horizontal)]
    return found


def _grids(horizontal: list[Line], vertical: list[Line]) -> list[Outline]:
    return [_grid(h, v) for h, v in _crossing(horizontal, vertical, [])]


def _shear(h: Line, v: Line) -> Floats:
    """The matrix that makes two lines upright, for points in rows."""
    return np.array([[1, -h.slope], [-v.slope, 1]])


def _extent(h: Line, v: Line) -> Box:
    """From end to end of each line, once they are upright."""
    (left, right), (top, bottom) = (h.tips @ _shear(h, v))[:, 0], (v.tips[:, ::-1] @ _shear(h, v))[:, 1]
    return Box(left, top, right, bottom)


def _cornered(h: Line, v: Line, tips: tuple[Floats, Floats], reach: float) -> Outline | None:
    """The frame of two lines at a bottom left corner. Ticks may stick out beyond a corner."""
    extent, shear = _extent(h, v), _shear(h, v)
    box = extent._replace(left=v.offset, bottom=h.offset)
    tick, gaps = _TICK * box.size, (extent.left - box.left, box.bottom - extent.bottom)
    if min(gaps) < -tick or max(gaps) > 4 + reach * box.size:
        return None
    tops = [
        box.top - (start[1] + end[1]) / 2
        for start, end in tips[0] @ shear
        if start[0] < box.left + tick and end[0] > box.right - tick
    ]
    rights = [
        (start[0] + end[0]) / 2 - box.right
        for start, end in tips[1] @ shear
        if end[1] > box.bottom - tick and start[1] < box.top + tick
    ]
    box = box._replace(top=box.top - _closing(tops, tick), right=box.right + _closing(rights, tick))
    if min(box.width, box.height) <= max(box.size / 8, _SMALLEST_FRAME / 2):
        return None
    return Outline(corners_of(box) @ np.linalg.inv(shear), is_apart=max(gaps) > tick / 2)


def _closing(beyond: list[float], tick: float) -> float:
    """How far beyond an axis's end the frame's side is: the outermost line on the axis, or one after a break."""
    on_axis = [distance for distance in beyond if -tick < distance < 4]
    return max(on_axis) if on_axis else min((each for each in beyond if 0 < each < tick), default=0)


def _crossing(horizontal: list[Line], vertical: list[Line], frames: list[Box]) -> Iterator[tuple[Line, Line]]:
    """The longest two lines that cross, for each drawing outside the frames."""
    frames = list(frames)
    for h, v in product(horizontal, vertical):
        x = v.level(h.level(v.level(v.start)))
        if h.start - 3 < x < h.end + 3 and v.start - 3 < h.level(x) < v.end + 3:
            box = Box(h.start, v.start, h.end, v.end)
            is_new = all(box.intersection(frame).area < 0.7 * box.area for frame in frames)
            if is_new and min(box.width, box.height) > box.size / 8:
                frames.append(box)
                yield h, v


def _is_repeated(line: Line, lines: list[Line]) -> bool:
    """Whether another line has the same extent, as in a grid."""
    offsets = (
        abs(other.start - line.start) + abs(other.end - line.end) for other in lines if other is not line
    )
    return any(offset < _TICK * line.length for offset in offsets)


def _grid(h: Line, v: Line) -> Outline:
    """The frame that two lines of a grid span."""
    return Outline(corners_of(_extent(h, v)) @ np.linalg.inv(_shear(h, v)), has_axes=False)


def _crossed(h: Line, v: Line) -> Outline:
    """The frame of two axes that cross. What sticks out by no more than a tick is not a part of an axis."""
    box = _extent(h, v)
    if v.offset - box.left < _TICK * box.size:
        box = box._replace(left=v.offset)
    if box.bottom - h.offset < _TICK * box.size:
        box = box._replace(bottom=h.offset)
    origin = ((v.offset - box.left) / box.width, (h.offset - box.top) / box.height)
    return Outline(corners_of(box) @ np.linalg.inv(_shear(h, v)), origin)
