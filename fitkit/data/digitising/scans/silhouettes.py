"""Recognising a marker from its silhouette, which is its ink with any hole filled.

The silhouette is scaled to unit variance along x and y and compared with each known shape, scaled likewise.
The measure is the area in common over the area of both (intersection over union).
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask

STROKED = ("plus", "cross", "asterisk")
_GRID = np.linspace(-3.1, 3.1, 44)
# For each polygon: its number of sides, the direction of one side's normal in degrees, and its height over width.
_POLYGONS = {
    "circle": (40, 0, (0.84, 1.19)),
    "square": (4, 0, (0.84, 1.19)),
    "diamond": (4, 45, (0.7, 1.85)),
    "triangle": (3, 90, (0.78, 1.35)),
    "triangle down": (3, -90, (0.78, 1.35)),
    "triangle left": (3, 0, (0.74, 1.28)),
    "triangle right": (3, 180, (0.74, 1.28)),
    "pentagon": (5, 90, (0.9, 1.1)),
}
_ARMS = {"plus": (0, 90), "cross": (45, 135), "asterisk": (0, 45, 90, 135)}


@dataclass(frozen=True)
class Silhouette:
    """A recognised shape. `centre` is its centroid and `spread` its standard deviation, each as x and y."""

    shape: str
    centre: Floats
    spread: Floats
    quality: float

    @property
    def size(self) -> float:
        """The diameter of a disc with the same spread."""
        return 4 * float(np.sqrt(self.spread.prod()))


def recognised(mask: Mask) -> Silhouette | None:
    """The known shape that a silhouette has; None if it has none. `quality` is 0 where it only just has it."""
    scaled, centre, spread = _scaled(mask)
    names, shapes, limits, least = _known_shapes()
    common = shapes @ scaled
    quality = (common / (shapes.sum(axis=1) + scaled.sum() - common) - least) / (1 - least)
    aspect = spread[1] / spread[0]
    quality[(aspect < limits[:, 0]) | (aspect > limits[:, 1])] = -1
    best = int(quality.argmax())
    if quality[best] <= 0:
        return None
    # Blur changes a triangle's sharp corners the most, so that even a clear one overlaps less.
    allowance = 1.6 if names[best].startswith("triangle") else 1
    return Silhouette(names[best], centre, spread, min(allowance * float(quality[best]), 1))


def _scaled(mask: Mask) -> tuple[Any, Floats, Floats]:
    points = np.argwhere(mask)[:, ::-1]
    centre, spread = points.mean(axis=0), np.sqrt(points.var(axis=0) + 1 / 12)
    places = np.meshgrid(centre[1] + spread[1] * _GRID, centre[0] + spread[0] * _GRID, indexing="ij")
    return (
        ndimage.map_coordinates(np.pad(mask, 1).astype(float), np.add(places, 1), order=1).ravel() > 0.5,
        centre,
        spread,
    )


@cache
def _known_shapes() -> tuple[list[str], Any, Floats, Floats]:
    """Each shape's name, its scaled picture, the limits of its aspect, and the least overlap that counts."""
    y, x = np.mgrid[-2.3:2.3:120j, -2.3:2.3:120j]
    rows: list[tuple[str, Mask, tuple[float, float], float]] = []
    for name, (sides, first, limits) in _POLYGONS.items():
        angles = np.radians(first + 360 * np.arange(sides) / sides)
        reaches = (np.multiply.outer(np.cos(angles), x) + np.multiply.outer(np.sin(angles), y)).clip(0)
        # Printing and scanning round the corners.
        for power in (40, 7 if sides > 3 else 3.5):
            rows.append(
                (
                    name,
                    (reaches**power).sum(axis=0) < 1 if sides < 40 else np.hypot(x, y) < 1.5,
                    limits,
                    0.9 if sides == 5 else 0.85,
                )
            )
    for name, directions in _ARMS.items():
        across = np.min([np.abs(x * np.sin(a) - y * np.cos(a)) for a in np.radians(directions)], axis=0)
        reach = np.maximum(abs(x), abs(y)) < 1.8
        rows += [
            (name, reach & (across < half), (0.8, 1.25), 0.72)
            for half in (0.17, 0.25, 0.35, 0.48, 0.62)
            if half < 0.4 or name != "asterisk"
        ]
    turn = np.abs((np.arctan2(x, -y) + np.pi / 5) % (2 * np.pi / 5) - np.pi / 5)
    rows += [
        ("star", np.hypot(x, y) * np.cos(turn - lean) < 2 * np.cos(lean), (0.85, 1.18), 0.8)
        for lean in (1.1, 1.22)
    ]
    names, masks, aspects, least = zip(*rows, strict=True)
    return (
        list(names),
        np.array([_scaled(mask)[0] for mask in masks], dtype=float),
        np.array(aspects),
        np.array(least),
    )


def filling_of(ink: Mask, silhouette: Mask, found: Silhouette) -> str:
    """What is inside a marker: "filled", "hollow", "dotted", "crossed", or a half such as "left-filled"."""
    hole = silhouette & ~ink
    if found.shape in STROKED:
        return ""
    if hole.sum() < 0.035 * silhouette.sum():
        return "filled"
    across, down = (np.argwhere(hole)[:, ::-1].mean(axis=0) - found.centre) / found.spread
    if max(abs(across), abs(down)) > 0.4:
        sides = ("right", "left") if abs(across) > abs(down) else ("bottom", "top")
        return f"{sides[int(max(across, down, key=abs) > 0)]}-filled"
    if not ink[round(found.centre[1]), round(found.centre[0])]:
        return "hollow"
    return {1: "dotted", 4: "crossed"}.get(ndimage.label(hole)[1], "hollow")


def anchor_shift(shape: str, spread: Floats) -> Floats:
    """From a marker's centroid to its data point, as x and y.

    An equilateral triangle is drawn around its centroid, and any other with its apex half a width from the point.
    """
    if not shape.startswith("triangle"):
        return np.zeros(2)
    apex = np.array({"down": (0, 1), "left": (-1, 0), "right": (1, 0)}.get(shape.partition(" ")[2], (0, -1)))
    along, across = spread if apex[0] else spread[::-1]
    if 0.92 < along / across < 1.035:
        return np.zeros(2)
    # A triangle's height is √18 times its spread along, and its width √24 times its spread across.
    return np.asarray(apex * (2 / 3 * np.sqrt(18) * along - np.sqrt(24) * across / 2) * 0.9)
