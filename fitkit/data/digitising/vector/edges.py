"""The horizontal and the vertical lines of a vector page."""

from itertools import product

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.vector.pdf_paths import Subpath

# The shortest axis, in points.
SHORTEST_AXIS = 35


def straight_edges(subpaths: list[Subpath]) -> tuple[Floats, Floats]:
    """The horizontal and the vertical edges, as rows of level, start and end."""
    pairs = [np.zeros((0, 4))]
    for subpath in subpaths:
        box, (x, y) = subpath.box, subpath.box.centre
        is_thin_box = subpath.is_closed and min(box.width, box.height) < min(1.6, box.size / 2.5)
        if is_thin_box:  # Some programs draw a line in this way.
            ends = (box.left, y, box.right, y) if box.width > box.height else (x, box.top, x, box.bottom)
            pairs.append(np.array([ends]))
        elif (
            not subpath.is_curved
            and len(subpath.points) < 9
            and (box.size > SHORTEST_AXIS or not subpath.is_closed)
        ):
            pairs.append(np.hstack([subpath.points[:-1], subpath.points[1:]]))
    edges, found = np.vstack(pairs), []
    for along, across in ((edges[:, ::2], edges[:, 1::2]), (edges[:, 1::2], edges[:, ::2])):
        is_straight = (np.ptp(across, axis=1) < 0.06) & (np.ptp(along, axis=1) > 0.5)
        rows = np.column_stack([across.mean(axis=1), np.sort(along, axis=1)])[is_straight]
        found.append(np.unique(rows.round(3), axis=0))
    horizontal, vertical = found
    return _with_ends_of_grids(horizontal, vertical)


def _with_ends_of_grids(horizontal: Floats, vertical: Floats) -> tuple[Floats, Floats]:
    """A grid without a frame has its axes where its lines end: at its bottom and on its left."""
    for (left, right, ys), (top, bottom, xs) in product(_grids(horizontal), _grids(vertical)):
        if ((xs > left) & (xs < right)).sum() > 2 and ((ys > top) & (ys < bottom)).sum() > 2:
            horizontal = _with_edge(horizontal, (bottom, left, right))
            vertical = _with_edge(vertical, (left, top, bottom))
    return horizontal, vertical


def _grids(edges: Floats) -> list[tuple[float, float, Floats]]:
    """The start, the end and the levels of each set of long lines that begin and end together."""
    edges = edges[edges[:, 2] - edges[:, 1] > SHORTEST_AXIS]
    spans, sizes = np.unique(edges[:, 1:], axis=0, return_counts=True)
    return [(span[0], span[1], edges[(edges[:, 1:] == span).all(axis=1), 0]) for span in spans[sizes > 2]]


def _with_edge(edges: Floats, edge: tuple[float, float, float]) -> Floats:
    return edges if (np.abs(edges - edge).max(axis=1) < 1).any() else np.vstack([edges, edge])
