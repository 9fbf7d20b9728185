"""Drawing markers as the figure's author did, and measuring how far that is from the picture.

Pictures here hold the share of bare paper. Drawing a marker changes it to `paper * kept + face`, where `face` is
the white that an opaque marker paints. The misfit is the weighted sum of squared differences from the picture.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, takewhile
from operator import eq
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from fitkit.data.digitising.scans.ink import Shades

# Markers are placed to this fraction of a pixel.
_STEPS = 4


class Marker(NamedTuple):
    """The number of a stamp, and the place of its middle in pixels."""

    kind: int
    x: float
    y: float

    def moved(self, across: float, down: float) -> "Marker":
        return Marker(
            self.kind, round(_STEPS * (self.x + across)) / _STEPS, round(_STEPS * (self.y + down)) / _STEPS
        )

    def distance(self, other: "Marker") -> float:
        """Along x or y, whichever is larger."""
        return max(abs(self.x - other.x), abs(self.y - other.y))


class Stamps:
    """For each kind of marker, a square picture of its ink and one of its white face.

    A marker is looked for up to `reach` pixels from the middle of a patch, whose side is `side`.
    """

    def __init__(self, inks: Shades, faces: Shades, reach: int) -> None:
        self.inks, self.faces, self.radius = inks, faces, len(inks[0]) // 2
        self.is_opaque = bool(faces.any())
        self.side = int(fft.next_fast_len(2 * (self.radius + reach) + 1, real=True))
        self.reach = (self.side - 1) // 2 - self.radius
        covers = inks + faces
        terms = [
            inks,
            inks**2,
            *([covers, covers**2, faces, faces * covers, faces**2] if self.is_opaque else []),
        ]
        self.spectra = fft.rfft2(np.stack(terms), (self.side, self.side)).conj()
        self._shifted: dict[tuple[int, float, float], Shades] = {}

    def of(self, marker: Marker) -> Shades:
        """`kept` and `face` around the marker's pixel."""
        key = kind, across, down = marker.kind, marker.x % 1, marker.y % 1
        if key not in self._shifted:
            ink, face = (
                ndimage.shift(each[kind], (down, across)).clip(0, 1) for each in (self.inks, self.faces)
            )
            self._shifted[key] = np.stack([(1 - ink - face).clip(0), face])
        return self._shifted[key]

    def window(self, marker: Marker) -> tuple[slice, slice]:
        x, y, radius = int(marker.x), int(marker.y), self.radius
        return slice(y - radius, y + radius + 1), slice(x - radius, x + radius + 1)

    def drawn(self, markers: Sequence[Marker], shape: tuple[int, ...]) -> Shades:
        """A whole picture with these markers, from the lowest to the uppermost."""
        paper = np.ones(shape, dtype=np.float32)
        for marker in markers:
            (kept, face), window = self.of(marker), self.window(marker)
            paper[window] = paper[window] * kept + face
        return paper


class Patch:
    """A square part of the picture, around one place."""

    def __init__(self, stamps: Stamps, paper: Shades, weights: Shades, x: float, y: float) -> None:
        half = stamps.radius + stamps.reach
        self.stamps, self.left, self.top = stamps, int(x) - half, int(y) - half
        window = slice(self.top, self.top + stamps.side), slice(self.left, self.left + stamps.side)
        self.paper, self.weights = paper[window].copy(), weights[window].copy()
        self._placed: dict[Marker, Shades] = {}
        self._slopes: dict[Marker, Shades] = {}

    def holds(self, marker: Marker) -> bool:
        """Whether the whole marker is inside."""
        low, high = self.stamps.radius, self.stamps.side - self.stamps.radius
        return low <= marker.x - self.left < high and low <= marker.y - self.top < high

    def touches(self, marker: Marker) -> bool:
        low, high = 2 - self.stamps.radius, self.stamps.side + self.stamps.radius - 2
        return low <= marker.x - self.left < high and low <= marker.y - self.top < high

    def placed(self, marker: Marker) -> Shades:
        """`kept` and `face` at every pixel of the patch."""
        if marker not in self._placed:
            side, stamp = self.stamps.side, self.stamps.of(marker)
            x, y = (
                int(marker.x) - self.stamps.radius - self.left,
                int(marker.y) - self.stamps.radius - self.top,
            )
            placed = np.zeros((2, side, side), dtype=np.float32)
            placed[0] = 1
            part = stamp[:, max(-y, 0) : side - y, max(-x, 0) : side - x]
            placed[:, max(y, 0) : max(y, 0) + part.shape[1], max(x, 0) : max(x, 0) + part.shape[2]] = part
            self._placed[marker] = placed
        return self._placed[marker]

    def slopes(self, marker: Marker) -> Shades:
        """The change of `kept` and of `face` as the marker moves a pixel across, and a pixel down."""
        if marker not in self._slopes:
            placed, slopes = self.placed(marker), np.zeros((2, 2, *self.paper.shape), dtype=np.float32)
            slopes[:, 0, :, 1:-1] = placed[:, :, :-2] - placed[:, :, 2:]
            slopes[:, 1, 1:-1] = placed[:, :-2] - placed[:, 2:]
            slopes /= 2
            self._slopes[marker] = slopes
        return self._slopes[marker]


class Drawing:
    """Markers on a patch, from the lowest to the uppermost.

    `below[d]` is the paper after the first d markers, and `through[d]` the share of it that the others keep.
    """

    def __init__(self, patch: Patch, markers: list[Marker], start: "Drawing | None" = None) -> None:
        """`start` is a drawing that may begin with the same markers, which then need not be drawn again."""
        self.patch, self.markers = patch, markers
        self.movable = [marker for marker in markers if patch.holds(marker)]
        same = len(list(takewhile(bool, map(eq, markers, start.markers if start else ()))))
        self.below: list[Shades] = start.below[: same + 1] if start else [np.ones_like(patch.paper)]
        for marker in markers[same:]:
            kept, face = patch.placed(marker)
            self.below.append(self.below[-1] * kept)
            if patch.stamps.is_opaque:
                self.below[-1] += face
        self.residuals = patch.paper - self.below[-1]
        self.weighted = patch.weights * self.residuals
        self.misfit = float(np.vdot(self.weighted, self.residuals))

    @cached_property
    def through(self) -> list[Shades]:
        kept = (self.patch.placed(marker)[0] for marker in reversed(self.markers))
        return list(accumulate(kept, np.multiply, initial=self.below[0]))[::-1]

    def without(self, markers: Sequence[Marker]) -> "Drawing":
        return Drawing(self.patch, [marker for marker in self.markers if marker not in markers], self)

    def including(self, marker: Marker) -> "Drawing":
        """With one more marker, at the depth where it fits best."""
        stamps, depth = self.patch.stamps, len(self.markers)
        # Only a step past a marker that it overlaps makes a difference.
        depths = [n for n, other in enumerate(self.markers) if marker.distance(other) < 2 * stamps.radius - 6]
        if stamps.is_opaque and depths:
            kept, face = self.patch.placed(marker)
            covered = 1 - kept
            depth = min(
                [depth, *depths], key=lambda n: self._rise(self.through[n] * (face - self.below[n] * covered))
            )
        return Drawing(self.patch, [*self.markers[:depth], marker, *self.markers[depth:]], self)

    def reordered(self, marker: Marker) -> "Drawing":
        """With one of the markers at the depth where it fits best."""
        if not self.patch.stamps.is_opaque:
            return self
        other = self.without([marker]).including(marker)
        return other if other.misfit < self.misfit - 0.05 else self

    def own_gain(self, marker: Marker) -> float:
        """How much the misfit would rise without a marker."""
        depth = self.markers.index(marker)
        return self._rise(self.through[depth + 1] * (self.below[depth] - self.below[depth + 1]))

    def exposure(self, marker: Marker) -> Shades:
        """At each pixel, how much of a change in a marker's ink would show."""
        depth = self.markers.index(marker)
        return self.through[depth + 1] * self.below[depth]

    def visible_share(self, marker: Marker) -> float:
        """The share of a marker's outline that no other marker hides."""
        outline = np.square(self.patch.slopes(marker).sum(axis=0)).sum(axis=0)
        return float(np.vdot(self.exposure(marker) ** 2, outline) / outline.sum())

    @cached_property
    def gain_maps(self) -> Shades:
        """The gain of a new marker of each kind at each pixel within reach, below or above all the others."""
        stamps, weights, weighted = self.patch.stamps, self.patch.weights, self.weighted
        # A marker changes the paper by -ink * through[0] if it is lowest, and by face - cover * paper if uppermost.
        lowest, paper = self.through[0], self.below[-1]
        terms = [-2 * weighted * lowest, -weights * lowest**2]
        if stamps.is_opaque:
            terms += [-2 * weighted * paper, -weights * paper**2, 2 * weighted, 2 * weights * paper, -weights]
        products = fft.rfft2(np.array(terms))[:, None] * stamps.spectra
        maps = [part.sum(axis=0) for part in (products[:2], products[2:]) if len(part)]
        size = 2 * stamps.reach + 1
        rows = fft.ifft(np.array(maps), axis=2)[:, :, :size]
        return np.asarray(fft.irfft(rows, stamps.side)[..., :size].max(axis=0))

    def aligned(self, moving: Sequence[Marker]) -> "Drawing":
        """After a Gauss-Newton step in the place of each of these markers."""
        markers, patch = list(self.markers), self.patch
        if not (depths := [markers.index(marker) for marker in moving]):
            return self
        slopes = np.array([self._slopes(depth) for depth in depths]).reshape(2 * len(depths), -1)
        normal = (slopes * patch.weights.ravel()) @ slopes.T + 0.1 * np.eye(len(slopes))
        steps = np.linalg.solve(normal, slopes @ self.weighted.ravel()).reshape(-1, 2).clip(-1.5, 1.5)
        for depth, step in zip(depths, steps.tolist(), strict=True):
            if patch.holds(moved := markers[depth].moved(*step)) and moved not in markers:
                markers[depth] = moved
        if markers == self.markers:
            return self
        return min(self, Drawing(patch, markers, self), key=lambda drawing: drawing.misfit)

    def _slopes(self, depth: int) -> Shades:
        """How the paper changes as a marker moves across, and as it moves down."""
        of_kept, of_face = self.patch.slopes(self.markers[depth])
        return np.asarray(self.through[depth + 1] * (of_kept * self.below[depth] + of_face))

    def _rise(self, change: Shades) -> float:
        """How much a change of the paper would raise the misfit."""
        return float(np.vdot(self.patch.weights * change, change) - 2 * np.vdot(self.weighted, change))
