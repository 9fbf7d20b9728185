"""One colour of a scan beside its redrawing: how much each pixel counts, and what the markers look like."""

from typing import Any

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.error_bars import error_bar_bands
from fitkit.data.digitising.scans.ink import INKED, Shades
from fitkit.data.digitising.scans.line_tracing import line_bands
from fitkit.data.digitising.scans.marker_templates import Template
from fitkit.data.digitising.scans.redrawing import Drawing, Marker, Patch, Stamps

# How far from the middle of a patch a marker is looked for, in marker sizes.
_REACH = 0.6
# Bare paper rules a marker out, while ink may be anything. The ragged edges of ink say the least.
_WEIGHT_OF_PAPER = 2
_DISCOUNT_OF_EDGES = 8
# Markers with white faces can imitate more, so they must lower the misfit by this much for each pixel of size.
_COST_OF_FACES = 0.25


class Sheet:
    """The picture, and the markers on it from the lowest to the uppermost. It has a `margin` of blank pixels.

    `trust` is 0 where the picture says nothing about this colour's markers, and 1 elsewhere.
    """

    def __init__(
        self, shades: Shades, trust: Shades, templates: list[Template], markers: list[Marker]
    ) -> None:
        self.size = float(np.median([template.size for template in templates]))
        radius, self._reach = max(each.radius for each in templates) - 1, round(_REACH * self.size)
        self.margin = 2 * (radius + self._reach) + 10
        self.markers = [marker.moved(self.margin, self.margin) for marker in markers]
        self._silhouettes = np.array([_squared(template.silhouette, radius) for template in templates])
        inks = _sharpened(np.array([_squared(template.shades, radius) for template in templates]))
        shades = np.pad(shades, self.margin)
        self.paper, self.stamps = 1 - _sharpened(shades), self._stamps(inks, is_opaque=False)
        is_marker = ndimage.maximum_filter(self.stamps.drawn(self.markers, shades.shape) < 0.7, 5)
        bars = self._error_bars(shades > INKED, templates)
        self.has_error_bars = bool(bars.any())
        is_line = bars | line_bands(shades, is_marker, self.size)
        self.weights = _weights(shades, self.paper, is_line) * np.pad(trust, self.margin)
        self._settle()
        transparent, misfit = (self.stamps, self.markers), self._errors().sum()
        self.stamps = self._stamps(inks, is_opaque=True)
        self._settle()
        if self._errors().sum() > misfit - _COST_OF_FACES * self.size:
            self.stamps, self.markers = transparent

    def drawing(self, around: Marker) -> Drawing:
        patch = Patch(self.stamps, self.paper, self.weights, around.x, around.y)
        return Drawing(patch, [marker for marker in self.markers if patch.touches(marker)])

    def adopt(self, drawing: Drawing) -> None:
        """Take a drawing's markers in place of those on its patch. Each goes just above the one below it there."""
        markers = [marker for marker in self.markers if not drawing.patch.holds(marker)]
        for depth, marker in enumerate(drawing.markers):
            if drawing.patch.holds(marker):
                markers.insert(markers.index(drawing.markers[depth - 1]) + 1 if depth else 0, marker)
        self.markers = markers

    def misfits(self) -> Floats:
        """The misfit on and just around each marker."""
        errors, around = self._errors(), ndimage.maximum_filter(self._silhouettes, (1, 5, 5))
        return np.array(
            [errors[self.stamps.window(marker)][around[marker.kind]].sum() for marker in self.markers]
        )

    def relearn(self) -> None:
        """Correct each kind's ink by the mean residual of its markers, where they are exposed."""
        inks, reach = self.stamps.inks, self.stamps.reach
        sums = np.zeros((len(inks), 2, *inks.shape[1:]), dtype=np.float32)
        for marker in self.markers:
            drawing = self.drawing(marker)
            exposure = drawing.exposure(marker) * (drawing.patch.weights > 0.02)
            terms = np.stack([-drawing.residuals.clip(-0.3, 0.3) * exposure, exposure**2])
            own = terms[:, reach : reach + inks.shape[1], reach : reach + inks.shape[1]]
            sums[marker.kind] += ndimage.shift(own, (0, -(marker.y % 1), -(marker.x % 1)), order=1)
        is_near_ink = ndimage.maximum_filter(inks, (1, 3, 3)) > 0.1
        corrected = inks + is_near_ink * sums[:, 0] / (sums[:, 1] + 1)
        self.stamps = self._stamps(corrected.clip(0, 1), is_opaque=self.stamps.is_opaque)

    def _error_bars(self, ink: Mask, templates: list[Template]) -> Mask:
        bars = np.zeros_like(ink)
        for kind, template in enumerate(templates):
            places = np.reshape([marker[1:] for marker in self.markers if marker.kind == kind], (-1, 2))
            bars |= error_bar_bands(ink, np.rint(places + template.anchor).astype(int), template.size)
        return bars

    def _errors(self) -> Shades:
        return np.asarray(
            self.weights * (self.paper - self.stamps.drawn(self.markers, self.paper.shape)) ** 2
        )

    def _settle(self) -> None:
        """Move each marker to its best depth and place."""
        for marker in list(self.markers):
            drawing = self.drawing(marker).reordered(marker)
            depth = drawing.markers.index(marker)
            for _ in range(2):
                drawing = drawing.aligned([drawing.markers[depth]])
            self.adopt(drawing)

    def _stamps(self, inks: Shades, *, is_opaque: bool) -> Stamps:
        insides = np.array([ndimage.binary_erosion(each, iterations=2) for each in self._silhouettes])
        faces = (1 - inks) * ndimage.gaussian_filter(insides.astype(np.float32), (0, 0.7, 0.7))
        return Stamps(inks, is_opaque * faces, self._reach)


def _weights(shades: Shades, paper: Shades, is_line: Mask) -> Shades:
    """How much each pixel counts. Ink that a line explains does not."""
    of_paper = 1 + (_WEIGHT_OF_PAPER - 1) * paper
    of_edges = 1 / (1 + _DISCOUNT_OF_EDGES * np.square(np.gradient(shades)).sum(axis=0))
    return np.asarray(of_paper * of_edges * (1 - is_line * (4 * shades).clip(0, 1)), dtype=np.float32)


def _squared(picture: Shades | Mask, radius: int) -> Any:
    """A template's picture, padded or cut to this radius."""
    more = radius - len(picture) // 2
    return np.pad(picture, more) if more >= 0 else picture[-more:more, -more:more]


def _sharpened(shades: Shades) -> Shades:
    """With an unsharp mask, so that thin strokes are black, and two that cross are no darker than one."""
    return np.asarray((4 * shades - 3 * ndimage.gaussian_filter(shades, 1, axes=(-2, -1))).clip(0, 1))
