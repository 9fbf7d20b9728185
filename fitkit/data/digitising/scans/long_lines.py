"""The long, nearly horizontal and nearly vertical lines of a picture. Small breaks in them are bridged."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.ink import components, long_runs

_LARGEST_SKEW = math.radians(5)
# In pixels: how far to each side a line's ink is looked at, and the shortest piece that continues it.
_BESIDE = 10
_SHORTEST_PIECE = 10


@dataclass(frozen=True, eq=False)
class Line:
    """The line y = offset + slope x, from x = start to x = end. For a vertical line, x and y change places."""

    offset: float
    slope: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def level(self, along: Any) -> Any:
        """Its y at some x."""
        return self.offset + self.slope * along

    @property
    def tips(self) -> Floats:
        """Its two ends, as rows of x and y."""
        return np.array([(along, self.level(along)) for along in (self.start, self.end)])


def long_lines(mask: Mask, least: float) -> tuple[list[Line], list[Line]]:
    """The horizontal and the vertical lines that are at least `least` pixels long, the longest first."""
    labels, windows = components(ndimage.maximum_filter(mask, 3))
    horizontal, vertical = [], []
    for number, (rows, columns) in enumerate(windows, 1):
        height, width = rows.stop - rows.start, columns.stop - columns.start
        if max(height, width) <= least:
            continue
        own = (labels[rows, columns] == number) & mask[rows, columns]
        # A lone line has ink all along it, and a row of words does not.
        if min(height, width) <= least and own.any(axis=int(height > width))[1:-1].mean() < 0.97:
            continue
        y, x = np.nonzero(own)
        x, y = x + columns.start, y + rows.start
        horizontal += _lines_of(x, y, least) if width > least else []
        vertical += _lines_of(y, x, least) if height > least else []
    return _joined(mask, horizontal, vertical), _joined(mask.T, vertical, horizontal)


def _lines_of(x: Any, y: Any, least: float) -> list[Line]:
    """The horizontal lines of one connected drawing. Each direction has its own slope, since scans shear."""
    slope = _slope(x, y)
    levels = np.round(y - slope * x).astype(int)
    left, top = x.min() - 3, levels.min() - 3
    mask = np.zeros((levels.max() - top + 4, x.max() - left + 4), dtype=bool)
    mask[levels - top, x - left] = True
    labels, windows = components(long_runs(ndimage.maximum_filter(mask, (3, 5)), least, 1))
    lines = []
    for number, (rows, columns) in enumerate(windows, 1):
        # A curve or a row of markers may run into a line, so its fullest rows give its level.
        counts = (labels[rows, columns] == number).sum(axis=1)
        fullest = np.flatnonzero(counts > 0.9 * counts.max())
        if np.ptp(fullest) < 16:
            level = top + rows.start + fullest.mean()
            lines.append(Line(level, slope, left + columns.start + 2, left + columns.stop - 3))
    return lines


def _slope(along: Any, across: Any) -> float:
    """The slope at which the pixels fall into the fewest, fullest lines."""
    step = max(len(along) // 30_000, 1)
    along, across, best = along[::step], across[::step], 0.0
    for span in (_LARGEST_SKEW, _LARGEST_SKEW / 15):
        slopes = best + np.linspace(-span, span, 41)
        levels = (across - slope * along for slope in slopes)
        counts = (np.bincount((level - level.min() + 0.5).astype(int)) for level in levels)
        scores = np.array([(np.convolve(count, (1.0, 1.0)) ** 2).sum() for count in counts])
        best = slopes[scores == scores.max()].mean()
    return float(best)


def _joined(mask: Mask, pieces: list[Line], crossing: list[Line]) -> list[Line]:
    """Each line once, continued over its breaks."""
    corners = np.reshape([line.tips[:, ::-1] for line in crossing], (-1, 2))
    lines: list[Line] = []
    for piece in sorted(pieces, key=lambda line: -line.length):
        x, y = piece.tips.mean(axis=0)
        if not any(line.start < x < line.end and abs(line.level(x) - y) < 3 for line in lines):
            while (longer := _continued(mask, piece, corners)).length > piece.length:
                piece = longer
            lines.append(piece)
    return sorted(lines, key=lambda line: -line.length)


def _continued(mask: Mask, line: Line, corners: Floats) -> Line:
    """The line with its next piece at each end."""
    x, across = np.arange(mask.shape[1]), np.arange(-_BESIDE, _BESIDE + 1)
    rows = np.round(line.level(x)).astype(int) + across[:, None]
    strip = mask[rows.clip(0, len(mask) - 1), x]
    is_on, widths = strip[np.abs(across) <= 2].any(axis=0), strip.sum(axis=0)
    start, end = int(line.start), int(line.end)
    is_thin = is_on & (widths <= np.median(widths[start:end]) + 2)
    feet = corners[np.abs(corners[:, 1] - line.level(corners[:, 0])) < 2 * _BESIDE, 0]
    gap = max(0.03 * line.length, 0.012 * max(mask.shape))
    runs = [run for (run,) in ndimage.find_objects(ndimage.label(is_on)[0]) if is_thin[run].mean() > 0.6]
    end = _next_end([(run.start, run.stop - 1) for run in runs], end, feet, gap)
    start = -_next_end([(1 - run.stop, -run.start) for run in runs[::-1]], -start, -feet, gap)
    used = np.flatnonzero(is_thin & (start <= x) & (x <= end))
    if end - start <= line.length or len(used) < _SHORTEST_PIECE:
        return line
    # A short piece gives only a rough direction.
    slope, offset = np.polyfit(used, (rows * strip).sum(axis=0)[used] / widths[used], 1)
    return replace(line, offset=offset, slope=slope, start=start, end=end)


def _next_end(pieces: list[tuple[int, int]], end: int, feet: Floats, gap: float) -> int:
    """The end of the next piece that is longer than a digit's stroke, or that ends at a corner.

    `feet` are where lines across this one end on it. A piece that begins at one belongs to the next frame.
    """
    reached = end
    for first, last in pieces:
        if last <= end + 3 or last - first < _SHORTEST_PIECE / 2:
            continue
        if first > reached + gap or (first > end and (np.abs(feet - first) < 2 * _BESIDE).any()):
            break
        is_at_corner = (np.abs(feet - last) < _BESIDE).any() and last - first >= _SHORTEST_PIECE
        if last - max(first, end) > 2.5 * gap or is_at_corner:
            return last
        reached = last
    return end
