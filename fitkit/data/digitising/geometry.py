"""Rectangles on a page or in a picture. x runs to the right, and y runs downwards."""

from collections.abc import Iterable
from typing import NamedTuple

from fitkit._util.arrays import Floats


class Box(NamedTuple):
    """An upright rectangle."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Floats) -> "Box":
        """The smallest box that holds the points, which are rows of x and y."""
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    @classmethod
    def of_window(cls, rows: slice, columns: slice) -> "Box":
        """The box of a part of a picture."""
        return cls(columns.start, rows.start, columns.stop, rows.stop)

    @classmethod
    def union(cls, boxes: Iterable["Box"]) -> "Box":
        """The smallest box that holds the boxes."""
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def size(self) -> float:
        """The longer side."""
        return max(self.width, self.height)

    @property
    def area(self) -> float:
        return max(self.width, 0) * max(self.height, 0)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def grown(self, margin: float) -> "Box":
        """The box with a margin on every side."""
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def intersection(self, other: "Box") -> "Box":
        """The common part. Its area is 0 where there is none."""
        return Box(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def overlap(self, other: "Box") -> float:
        """The common area as a share of the larger box."""
        return self.intersection(other).area / max(self.area, other.area)

    def gap(self, other: "Box") -> float:
        """The distance to another box along x or y, whichever is larger. It is negative where they overlap."""
        common = self.intersection(other)
        return -min(common.width, common.height)

    def holds(self, x: float, y: float) -> bool:
        """Whether a point is inside."""
        return self.left <= x <= self.right and self.top <= y <= self.bottom


def reading_order(boxes: list[Box]) -> list[int]:
    """The positions of the boxes, row by row from the top and from left to right."""
    rows: list[list[int]] = []
    for index in sorted(range(len(boxes)), key=lambda n: boxes[n].top):
        if rows and boxes[index].top < boxes[rows[-1][0]].centre[1]:
            rows[-1].append(index)
        else:
            rows.append([index])
    return [index for row in rows for index in sorted(row, key=lambda n: boxes[n].left)]
