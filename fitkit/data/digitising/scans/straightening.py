"""Cutting a figure out of a picture, with its skew removed."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image
from scipy import ndimage

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.frame_search import Outline, corners_of
from fitkit.data.digitising.scans.ink import Shades, absorbance

# Every frame is resampled so that the geometric mean of its sides is this many pixels.
FRAME_PIXELS = 1200
_MARGIN = 170


@dataclass(frozen=True)
class Straightened:
    """A figure with an upright frame. `scale` is its size over its size in the picture that it came from."""

    picture: Image.Image
    absorbed: Shades
    frame: Box
    origin: tuple[float, float]
    scale: float
    skew: float

    @cached_property
    def darkness(self) -> Shades:
        """The ink of any colour, slightly smoothed."""
        return np.asarray(ndimage.gaussian_filter(self.absorbed.max(axis=0), 0.7))


def straightened(picture: Image.Image, outline: Outline) -> Straightened:
    """The figure around an outline. Each side is measured closely, so a slight perspective is removed too."""
    corners = outline.corners
    width, height = (math.dist(corners[3], corners[n]) for n in (2, 0))
    scale = FRAME_PIXELS / math.sqrt(width * height)
    frame = Box(_MARGIN, _MARGIN, _MARGIN + round(scale * width), _MARGIN + round(scale * height))
    if (factor := int(1 / scale + 0.4)) > 1:
        picture, corners = picture.reduce(factor), corners / factor
    matrix = _projection(corners_of(frame), corners)
    if outline.has_axes:
        darkness = absorbance(_resampled(picture.convert("L"), matrix, frame, Image.Resampling.BILINEAR))[0]
        measured = _measured_corners(darkness, frame, outline.origin) @ matrix.T
        matrix = _projection(corners_of(frame), measured[:, :2] / measured[:, 2:])
    result = _resampled(picture, matrix, frame)
    across, down = corners[2] - corners[3]
    origin = (frame.left + outline.origin[0] * frame.width, frame.top + outline.origin[1] * frame.height)
    return Straightened(
        result, absorbance(result), frame, origin, scale, math.degrees(math.atan2(-down, across))
    )


def projected(points: Floats, sources: Floats, targets: Floats) -> Floats:
    """Some points under the perspective map that takes four corners to four others."""
    moved = np.column_stack([points, np.ones(len(points))]) @ _projection(sources, targets).T
    return np.asarray(moved[:, :2] / moved[:, 2:])


def _projection(sources: Floats, targets: Floats) -> Floats:
    """The 3 × 3 matrix of the perspective map between two sets of four points."""
    rows = []
    for (x, y), (u, v) in zip(sources, targets, strict=True):
        rows += [(x, y, 1, 0, 0, 0, -u * x, -u * y), (0, 0, 0, x, y, 1, -v * x, -v * y)]
    return np.append(np.linalg.solve(rows, targets.ravel()), 1).reshape(3, 3)


def _resampled(
    picture: Image.Image, matrix: Floats, frame: Box, method: Image.Resampling = Image.Resampling.BICUBIC
) -> Image.Image:
    size = (int(frame.right) + _MARGIN, int(frame.bottom) + _MARGIN)
    paper = tuple(int(np.median(np.asarray(band.reduce(8)))) for band in picture.split())
    return picture.transform(
        size, Image.Transform.PERSPECTIVE, matrix.ravel()[:8].tolist(), method, fillcolor=paper
    )


def _measured_corners(darkness: Shades, frame: Box, origin: tuple[float, float]) -> Floats:
    """Where the frame's sides really cross, in homogeneous coordinates. A missing side runs like its opposite."""
    sides = []
    for shades, levels, span, share in (
        (darkness, (frame.top, frame.bottom), (frame.left, frame.right), origin[1]),
        (darkness.T, (frame.left, frame.right), (frame.top, frame.bottom), origin[0]),
    ):
        at_axis = _deviation(shades, levels[0] + share * (levels[1] - levels[0]), span) or (0.0, 0.0)
        sides.append([np.add(_deviation(shades, level, span) or at_axis, (0, level)) for level in levels])
    (top, bottom), (left, right) = sides
    pairs = ((top, left), (top, right), (bottom, right), (bottom, left))
    return np.array([(*np.linalg.solve([[-h[0], 1], [1, -v[0]]], [h[1], v[1]]), 1) for h, v in pairs])


def _deviation(shades: Shades, level: float, span: tuple[float, float]) -> tuple[float, float] | None:
    """The slope and the offset of a horizontal line from its expected level; None where there is no line."""
    reach, first = 12, round(level) - 12
    pieces = np.array_split(np.arange(int(span[0]), int(span[1])), 24)
    places, offsets = [], []
    for piece in pieces:
        profile = np.quantile(shades[first : first + 2 * reach, piece], 0.4, axis=1)
        runs, _ = ndimage.label(profile > max(0.5 * profile.max(), 0.08))
        if runs.any():
            rows = np.flatnonzero(runs)
            rows = np.flatnonzero(runs == runs[rows[np.abs(rows - reach).argmin()]])
            places.append(piece.mean() + 0.5)
            offsets.append(first + 0.5 + np.average(rows, weights=profile[rows]) - level)
    if len(places) < 0.7 * len(pieces):
        return None
    x, y = np.array(places), np.array(offsets)
    keep = np.ones(len(x), dtype=bool)
    for _ in range(3):
        slope, offset = np.polyfit(x[keep], y[keep], 1)
        errors = np.abs(y - slope * x - offset)
        keep = errors <= max(np.quantile(errors, 0.7), 0.5)
    return float(slope), float(offset)
