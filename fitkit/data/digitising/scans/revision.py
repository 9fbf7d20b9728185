"""Revising the markers of a sheet place by place, and noting how far each leads over other explanations."""

import numpy as np

from fitkit.data.digitising.scans.kind_odds import KindOdds
from fitkit.data.digitising.scans.piles import PileSearch
from fitkit.data.digitising.scans.redrawing import Drawing, Marker
from fitkit.data.digitising.scans.sheet import Sheet

# A marker costs this share of the misfit that noise leaves on one, and this much more for each pixel of its size.
_COST_OF_NOISE = 0.6
_COST_OF_SIZE = 1 / 16
# The share by which a kind costs more for each factor of e that it is rarer at a place than the commonest.
_COST_OF_RARITY = 0.25
# A marker says nothing about the kinds around it if the first share of it is visible, and counts fully at the second.
_VISIBLE_SHARES = (0.1, 0.35)
# As shares of a marker's cost: the least gain that is worth a change, and that calls the neighbours into question.
_LEAST_GAIN = 0.05
_UNSETTLING_GAIN = 0.2


class Revision:
    """Changes to a sheet at one `cost` of a marker. `misfitting` lists the markers that fit worse than noise."""

    def __init__(self, sheet: Sheet) -> None:
        misfits, markers = sheet.misfits(), np.array(sheet.markers)
        noise = float(np.quantile(misfits, 0.4))
        self.sheet, self.cost = sheet, _COST_OF_NOISE * noise + _COST_OF_SIZE * sheet.size
        self.misfitting = [
            sheet.markers[n] for n in np.argsort(-misfits) if misfits[n] > noise + self.cost / 2
        ]
        weights = np.interp(
            [sheet.drawing(m).visible_share(m) for m in sheet.markers], _VISIBLE_SHARES, (0, 1)
        )
        self._odds = KindOdds(
            markers[:, 1:] / sheet.size, markers[:, 0].astype(int), weights, len(sheet.stamps.inks)
        )
        self._leads: dict[Marker, float] = {}

    def revise(self, place: Marker) -> None:
        """Look for a better explanation of the marker nearest to a place, and of its neighbours."""
        search, start = self._search(place), self.sheet.drawing(place)
        best, leads = search.tidied(start), {}
        if best.movable:
            marker = min(best.movable, key=lambda each: each.distance(place) + (each.kind != place.kind))
            others = list(search.alternatives(best, marker))
            if (
                search.total(better := min(others, key=search.total))
                < search.total(best) - _LEAST_GAIN * self.cost
            ):
                best = better
            else:
                leads[marker] = search.lead(best, marker, others)
        if search.total(start) - search.total(best) < _UNSETTLING_GAIN * self.cost:
            self._carry_leads(start, best)
        else:
            for marker in start.markers:
                if marker.distance(place) < self.sheet.size:
                    self._leads.pop(marker, None)
        self._leads |= leads
        self.sheet.adopt(best)

    def is_confirmed(self, marker: Marker) -> bool:
        """Whether a marker has outlasted a revision, and nothing near it has changed since."""
        return marker in self._leads

    def lead(self, marker: Marker) -> float:
        """How much worse the best explanation without a marker is."""
        if marker not in self._leads:
            search, drawing = self._search(marker), self.sheet.drawing(marker)
            self._leads[marker] = search.lead(drawing, marker, list(search.alternatives(drawing, marker)))
        return self._leads[marker]

    def _carry_leads(self, before: Drawing, after: Drawing) -> None:
        """A marker that has only moved by a pixel keeps its lead."""
        for new in after.movable:
            same = [old for old in before.movable if old.kind == new.kind and old.distance(new) <= 1]
            if len(same) == 1 and same[0] in self._leads:
                self._leads[new] = self._leads.pop(same[0])

    def _search(self, place: Marker) -> PileSearch:
        rarities = self._odds.rarities(np.array(place[1:]) / self.sheet.size)
        return PileSearch(self.cost * (1 + _COST_OF_RARITY * rarities), 0.25 * self.sheet.size)
