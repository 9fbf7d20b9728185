"""Searching for the markers that best explain one patch of the picture.

A drawing's total is its misfit plus a cost for each marker, which depends on the marker's kind. The search takes
some markers out, and then adds the best one again and again for as long as that lowers the total.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.scans.ink import Shades
from fitkit.data.digitising.scans.redrawing import Drawing, Marker

_MOST_ADDED = 6
_KINDS_TRIED = 3


@dataclass(frozen=True)
class PileSearch:
    """`costs` has one entry for each kind. Two markers of a kind within `tolerance` pixels count as the same."""

    costs: Floats
    tolerance: float

    def total(self, drawing: Drawing) -> float:
        return drawing.misfit + float(sum(self.costs[marker.kind] for marker in drawing.markers))

    def tidied(self, drawing: Drawing) -> Drawing:
        """With each marker at its best depth and place, and with any marker that is plainly missing."""
        for marker in drawing.movable:
            drawing = drawing.reordered(marker)
        return self._completed(_aligned(drawing))

    def alternatives(self, drawing: Drawing, marker: Marker) -> Iterator[Drawing]:
        """Other explanations, each found after taking out a marker and none, one or three of its neighbours."""
        others = sorted((other for other in drawing.movable if other != marker), key=marker.distance)
        yield self._completed(_aligned(drawing.without([marker]), 1), marker)
        for more in (others[:1], others[:3])[: len(others)]:
            yield (without := self._completed(drawing.without([marker, *more]), marker))
            yield self._completed(without)

    def lead(self, drawing: Drawing, marker: Marker, others: list[Drawing]) -> float:
        """How much worse than a drawing is the best of the others that lacks one of its markers.

        Of two markers that count as the same, it is the weaker that a drawing with one of them lacks.
        """

        def alike(each: Drawing) -> list[Marker]:
            return [m for m in each.markers if m.kind == marker.kind and m.distance(marker) < self.tolerance]

        ranked = sorted(alike(drawing), key=drawing.own_gain, reverse=True)
        rank = ranked.index(marker)
        rivals = [drawing.without(ranked[rank:]), *(other for other in others if len(alike(other)) <= rank)]
        return min(map(self.total, rivals)) - self.total(drawing)

    def _completed(self, drawing: Drawing, banned: Marker | None = None) -> Drawing:
        for _ in range(_MOST_ADDED):
            if not (candidates := list(self._with_one_more(drawing, banned))):
                break
            larger = _aligned(min(candidates, key=self.total))
            if self.total(larger) >= self.total(drawing):
                break
            drawing = larger
        return self._pruned(drawing)

    def _with_one_more(self, drawing: Drawing, banned: Marker | None) -> Iterator[Drawing]:
        """The drawing with a new marker, for each of the most promising kinds."""
        # The others have not yet moved to suit the new marker, so it need only earn half of its cost here.
        gains = drawing.gain_maps - (self.costs / 2).astype(np.float32)[:, None, None]
        patch = drawing.patch
        left, top = patch.left + patch.stamps.radius, patch.top + patch.stamps.radius
        if banned:
            steps = np.arange(gains.shape[1])
            is_near = (
                np.abs(steps + low - at) <= self.tolerance for low, at in ((top, banned.y), (left, banned.x))
            )
            gains[banned.kind][np.ix_(*is_near)] = -np.inf
        peaks = gains.max(axis=(1, 2))
        for kind in np.argsort(-peaks)[:_KINDS_TRIED].tolist():
            if peaks[kind] > max(0.6 * peaks.max(), 0):
                y, x = divmod(int(gains[kind].argmax()), gains.shape[2])
                marker = Marker(kind, left + x, top + y).moved(
                    _vertex(gains[kind, y], x), _vertex(gains[kind, :, x], y)
                )
                if marker not in drawing.markers:
                    yield drawing.including(marker)

    def _pruned(self, drawing: Drawing) -> Drawing:
        while movable := drawing.movable:
            worths = np.array([drawing.own_gain(marker) - self.costs[marker.kind] for marker in movable])
            if worths.min() > 0:
                break
            drawing = _aligned(drawing.without([movable[worths.argmin()]]), 1)
        return drawing


def _aligned(drawing: Drawing, steps: int = 2) -> Drawing:
    for _ in range(steps):
        if (moved := drawing.aligned(drawing.movable)) is drawing:
            break
        drawing = moved
    return drawing


def _vertex(values: Shades, peak: int) -> float:
    """How far the top of the parabola through a peak and its two neighbours lies from the peak."""
    if not 0 < peak < len(values) - 1:
        return 0
    before, top, after = values[peak - 1 : peak + 2]
    return float((after - before) / (2 * bend)) if 0 < (bend := 2 * top - before - after) < np.inf else 0
