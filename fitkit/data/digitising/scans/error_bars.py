"""The error bars of a series of markers. Left unexplained, they would pass for the tips of further markers."""

import numpy as np

from fitkit._util.arrays import Ints, Mask

# A series has error bars if this share of its markers shows a thin stroke on two opposite sides.
_LEAST_SHARE = 0.3


def error_bar_bands(ink: Mask, points: Ints, size: float) -> Mask:
    """The pixels on the bars and caps of markers of one kind. The picture needs a margin of a marker's size."""
    return np.asarray(_upright_bands(ink, points, size) | _upright_bands(ink.T, points[:, ::-1], size).T)


def _upright_bands(ink: Mask, points: Ints, size: float) -> Mask:
    bands, (x, y) = np.zeros_like(ink), points.T
    beyond, beside = round(0.6 * size) + 2, round(0.3 * size)
    is_stroke = [
        ink[row, x] & ~ink[row, x - beside] & ~ink[row, x + beside] for row in (y - beyond, y + beyond)
    ]
    has_bar = is_stroke[0] & is_stroke[1]
    if has_bar.sum() < max(_LEAST_SHARE * len(points), 2):
        return bands
    widths = [ink[row + beyond, column - beside : column + beside].sum() for column, row in points[has_bar]]
    half, cap = int(np.median(widths)) // 2 + 2, round(0.8 * size)
    for column, row in points:
        top = row - beyond - int(ink[row - beyond :: -1, column].argmin())
        bottom = row + beyond + int(ink[row + beyond :, column].argmin())
        bands[top:bottom, column - half : column + half + 1] = True
        for end, is_long in ((top + half, top < row - beyond), (bottom - half, bottom > row + beyond)):
            bands[end - half : end + half + 1, column - cap : column + cap + 1] |= is_long
    return bands
