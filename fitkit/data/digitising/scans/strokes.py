"""The strokes that mark values on a scanned axis: ticks, and the lines of a grid.

The axis is horizontal here, and every length is in pixels of the straightened figure. Strokes are rows of position
and length.
"""

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.ink import Shades

_SHORTEST = 3
# A stroke of this length is a line of the grid or of the frame.
GRID = 70


def ticks_beside(side: Shades, threshold: float, width: float) -> Floats:
    """The narrow strokes that leave a line of this width at a right angle. `side` begins at the line's edge."""
    lengths = np.cumprod(side[:GRID] > threshold, axis=0).sum(axis=0)
    groups, _ = ndimage.label(lengths >= _SHORTEST)
    found = []
    for (columns,) in ndimage.find_objects(groups):
        own = lengths[columns]
        tallest = columns.start + np.flatnonzero(own >= min(0.7 * own.max(), 15))
        weights = side[: min(own.max(), 15), tallest].sum(axis=0)
        if np.ptp(tallest) < 2 * width + 4:
            found.append((float(np.average(tallest, weights=weights)) + 0.5, own.max()))
    return np.array(found).reshape(-1, 2)


def grid_lines(inside: Shades) -> Floats:
    """The lines across the whole frame. They may be dotted, or paler than the ground."""
    bands = np.array([band.mean(axis=0) for band in np.array_split(inside, 15)])
    relief = bands - ndimage.median_filter(bands, (1, 41))
    least = max(0.015, 8 * float(np.median(np.abs(np.median(relief, axis=0)))))
    options = []
    for heights in np.quantile([relief, -relief], 0.3, axis=1):
        groups, number = ndimage.label(heights > least)
        options.append(np.ravel(ndimage.center_of_mass(heights, groups, range(1, number + 1))) + 0.5)
    positions = max(options, key=len)
    return np.column_stack([positions, np.full(len(positions), GRID)])


def are_long(lengths: Floats) -> Mask:
    """Which ticks are major ones. One stroke alone does not set the length, since it may be part of a curve."""
    return lengths >= 0.78 * float(np.sort(lengths)[-2:].min(initial=GRID))


def are_near(positions: Floats, others: Floats, distance: float) -> Mask:
    """Which positions have one of the others within a distance."""
    return np.asarray((np.abs(positions[:, None] - others) <= distance).any(axis=1))
