"""Following curves and grid lines through the markers that cover them."""

from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.spatial import KDTree

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.ink import Shades

# One point of a stroke is kept in each square of this many pixels.
_SPACING = 4
_LARGEST_TURN = np.radians(17)
# In marker sizes: the length of line that predicts its course, and the gap that is bridged. Each is tried in turn.
_PREDICTIONS = ((5, 3), (8, 7), (16, 16))


@dataclass(frozen=True)
class _Strokes:
    """Points along the middle of thin strokes, each with its unit tangent and the stroke's width."""

    points: Floats
    tangents: Floats
    widths: Floats
    tree: KDTree


def line_bands(shades: Shades, is_marker: Mask, size: float) -> Mask:
    """The pixels on lines that are longer than two markers of this size. A line may be dashed."""
    strokes = _strokes(shades, is_marker)
    bands = Image.new("1", shades.shape[::-1])
    draw, is_used = ImageDraw.Draw(bands), np.zeros(len(strokes.points), dtype=bool)
    for start in range(len(is_used)):
        if is_used[start] or not (line := _straight_piece(strokes, start, size)):
            continue
        for _ in range(2):
            while more := _continuation(strokes, line, size):
                if more[0] in line:  # A closed curve.
                    break
                line += more
            line.reverse()
        width = float(np.median(strokes.widths[line]))
        draw.line(strokes.points[line].round().ravel().tolist(), fill=1, width=round(width + 3))
        is_used[line] = True
    return np.asarray(bands)


def _strokes(shades: Shades, is_marker: Mask) -> _Strokes:
    down, across = np.gradient(shades)
    is_free = ~is_marker
    y, x = np.nonzero((shades > 0.2) & is_free)
    # The structure tensor gives the direction across a stroke.
    xx, xy, yy = (
        ndimage.uniform_filter(product * is_free, 9)[y, x] for product in (across**2, across * down, down**2)
    )
    angles = np.arctan2(2 * xy, xx - yy) / 2
    points, normals = np.column_stack([x, y]), np.column_stack([np.cos(angles), np.sin(angles)])
    is_straight = np.hypot(2 * xy, xx - yy) > 0.6 * (xx + yy) + 1e-3
    order = np.flatnonzero(is_straight)[np.argsort(-shades[y, x][is_straight], kind="stable")]
    cells = points[order] // _SPACING @ (1, shades.shape[1])
    chosen = order[np.sort(np.unique(cells, return_index=True)[1])]
    points, normals, steps = points[chosen], normals[chosen], np.arange(-7, 8)
    places = points[:, None] + steps[:, None] * normals[:, None]
    profiles = ndimage.map_coordinates(shades, places.T[::-1], order=1).T
    is_inked = profiles > 0.4 * profiles[:, 5:10].max(axis=1, keepdims=True)
    is_own = np.hstack([is_inked[:, 7::-1].cumprod(axis=1)[:, :0:-1], is_inked[:, 7:].cumprod(axis=1)]) > 0
    is_thin = is_own[:, 7] & ~is_own[:, 0] & ~is_own[:, -1]
    weights = (profiles * is_own)[is_thin]
    middles = points[is_thin] + normals[is_thin] * (weights @ steps / weights.sum(axis=1))[:, None]
    return _Strokes(middles, normals[is_thin, ::-1] * (-1, 1), is_own[is_thin].sum(axis=1), KDTree(middles))


def _in_frame(points: Floats, origin: Floats, direction: Floats) -> tuple[Floats, Floats]:
    """The distances along a direction from an origin, and across it."""
    return (points - origin) @ direction, (points - origin) @ (direction[::-1] * (-1, 1))


def _straight_piece(strokes: _Strokes, start: int, size: float) -> list[int]:
    """The points in line with one, in their order, if they reach further than a marker's side could."""
    origin, direction = strokes.points[start], strokes.tangents[start]
    near = np.array(strokes.tree.query_ball_point(origin, 1.25 * size))
    near = near[np.abs(strokes.tangents[near] @ direction) > np.cos(_LARGEST_TURN)]
    along, across = _in_frame(strokes.points[near], origin, direction)
    is_on = np.abs(across) < 1 + 0.06 * np.abs(along)
    if np.ptp(along[is_on]) < 1.8 * size or len(np.unique(along[is_on] // _SPACING)) * _SPACING < 1.2 * size:
        return []
    return list(near[is_on][np.argsort(along[is_on])].tolist())


def _continuation(strokes: _Strokes, line: list[int], size: float) -> list[int]:
    """The next points on the parabola through the end of a line."""
    points = strokes.points[line[-400:]]
    for memory, gap in _PREDICTIONS:
        is_recent = np.hypot(*(points - points[-1]).T) < memory * size
        recent = points[-max(int(is_recent.sum()), 3 * memory) :]
        length = float(np.hypot(*(recent[-1] - recent[0])))
        direction, reach = (recent[-1] - recent[0]) / length, min(gap * size, 2 * length) / 2
        along, across = _in_frame(recent, recent[-1], direction)
        powers = np.vander(along / size, 3)
        # A short piece says little of the curvature, which is therefore drawn towards zero.
        course = np.linalg.solve(powers.T @ powers + np.diag([10, 1e-6, 1e-6]), powers.T @ across)
        near = np.array(strokes.tree.query_ball_point(recent[-1] + reach * direction, reach), dtype=np.intp)
        along, across = _in_frame(strokes.points[near], recent[-1], direction)
        forward, sideways = _in_frame(strokes.tangents[near], np.zeros(2), direction)
        slopes = np.polyval(np.polyder(course), along / size) / size
        is_parallel = np.abs(forward + slopes * sideways) > np.cos(_LARGEST_TURN) * np.hypot(1, slopes)
        # A line that bends may also bend differently.
        tolerance = 1.2 + 0.012 * along + 0.3 * abs(course[0]) * (along / size) ** 2
        is_on = is_parallel & (along > 1) & (np.abs(across - np.polyval(course, along / size)) < tolerance)
        if is_on.any():
            is_next = is_on & (along < along[is_on].min() + size)
            return list(near[is_next][np.argsort(along[is_next])].tolist())
    return []
