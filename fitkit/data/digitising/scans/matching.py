"""Finding every marker from the templates, also where markers touch each other, a curve or the grid.

A candidate costs a fixed share of its outline, and more for each pixel where it needs ink and finds none.
`covering` then chooses the candidates that are worth their cost.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from fitkit._util.arrays import Floats, Ints, Mask
from fitkit.data.digitising.scans.covering import Cover
from fitkit.data.digitising.scans.edges import edges_of, on_long_lines
from fitkit.data.digitising.scans.ink import INKED, Shades
from fitkit.data.digitising.scans.marker_templates import Template
from fitkit.data.digitising.scans.placements import Placements, placements
from fitkit.data.digitising.scans.silhouettes import STROKED

# The share of its outline that a marker must explain and no other can.
_LEAST_OWN_SHARE = 0.1
# Two lines that cross look like part of a plus or a cross.
_LEAST_OWN_SHARE_OF_STROKES = 0.3
_COST_OF_MISSING_INK = 2.0
_SHARE_EXPLAINED_BY_LINE = 0.65
# A candidate whose gain is within this share of its outline from zero is doubtful.
_DOUBTFUL = 0.025
# The share of its outline that must be visible or lie under another marker.
_LEAST_ACCOUNTED = 0.55
# Another template may explain a marker this much worse by chance, as a share of its outline.
_CHANCE = 0.14


@dataclass(frozen=True)
class Match:
    """A marker: its template, and the pixel of its centroid.

    `visible` is the share of its outline that is seen, `lacking` the ink that it misses, and `gain` what it adds
    to all other markers, less its cost. Each is per length of outline. The centroid lies `offset` from that pixel.
    """

    template: Template
    centre: Ints
    visible: float
    lacking: float
    gain: float = 0
    is_certain: bool = True
    offset: tuple[float, ...] = (0, 0)

    @property
    def point(self) -> Floats:
        """The place that the marker stands for."""
        return np.asarray(self.centre + self.offset + self.template.anchor)

    @property
    def is_mostly_hidden(self) -> bool:
        return self.visible < 0.5

    @property
    def window(self) -> tuple[slice, slice]:
        (x, y), radius = self.centre, self.template.radius
        return slice(y - radius, y + radius + 1), slice(x - radius, x + radius + 1)


def find_matches(shades: Shades, all_ink: Shades, templates: list[Template]) -> list[Match]:
    """The markers in one layer of ink. They may lie under the ink of other layers, which `all_ink` includes."""
    edges, size = edges_of(shades), max(template.size for template in templates)
    found = placements(templates, edges, all_ink)
    if not len(found.kinds):
        return []
    lines = _SHARE_EXPLAINED_BY_LINE * on_long_lines(edges, 2.4 * size).astype(np.float64)
    cover, outlines = Cover(found.values, lines, found.centres.astype(float), size), found.outlines
    shares = np.array(
        [_LEAST_OWN_SHARE_OF_STROKES if t.shape in STROKED else _LEAST_OWN_SHARE for t in templates]
    )
    visible, lacking = found.values.sum(axis=1) / outlines, found.missing.sum(axis=1) / outlines

    def matches(numbers: list[int]) -> list[Match]:
        return [Match(templates[found.kinds[n]], found.centres[n], visible[n], lacking[n]) for n in numbers]

    for step in range(3):
        cover.solve((shares[found.kinds] + _COST_OF_MISSING_INK * lacking) * outlines)
        if step == 0:
            shares[_needless_templates(cover, found, templates)] = 10
        if step < 2:
            hidden = _behind_white_faces(matches(sorted(cover.chosen)), shades)
            lacking = found.missing @ (1 - 0.93 * hidden.ravel()) / outlines
    chosen, best = sorted(cover.chosen), cover.explained(cover.chosen)
    others = (n for n in np.flatnonzero(visible * outlines > cover.costs).tolist() if n not in cover.chosen)
    near_misses = [n for n in others if cover.gain(n, best) > -_DOUBTFUL * outlines[n]]
    gains = [cover.own_gain(n) / outlines[n] for n in chosen]
    judged = [
        replace(match, gain=gain, is_certain=gain > _DOUBTFUL)
        for match, gain in zip(matches(chosen), gains, strict=True)
    ]
    judged += [replace(match, is_certain=False) for match in matches(near_misses)]
    return _accounted_for(judged, all_ink - shades > INKED)


def _needless_templates(cover: Cover, found: Placements, templates: list[Template]) -> Mask:
    """The templates that find nothing clearly, or nothing that another template does not find almost as well."""
    is_needless = np.zeros(len(templates), dtype=bool)
    members = {
        kind: [n for n in cover.chosen if found.kinds[n] == kind]
        for kind, t in enumerate(templates)
        if not t.is_proven
    }
    for kind in sorted(members, key=lambda kind: len(members[kind])):
        is_needless[kind] = True
        gains = {n: cover.own_gain(n) / found.outlines[n] for n in members[kind]}
        clearest = sorted(gains, key=gains.__getitem__)[-8:]
        # Lines that cross by chance make a few crosses, so there have to be several clear ones.
        least, several = (0.3, 5) if templates[kind].shape in STROKED else (0.25, 1)
        if len(clearest) >= several and gains[clearest[-several]] > least:
            losses: Floats = np.array([cover.loss_without(n, is_needless[found.kinds]) for n in clearest])
            is_needless[kind] = (losses / found.outlines[clearest] - _CHANCE).clip(0).sum() < 0.4
    return is_needless


def _accounted_for(matches: list[Match], other_ink: Mask) -> list[Match]:
    """Without the matches whose outline is mostly buried in ink that is no marker, such as a thick curve."""
    layers, result = other_ink.astype(np.int16), []
    for match in matches:
        layers[match.window] += match.template.surroundings & match.is_certain
    for match in matches:
        accounted = match.visible + (layers[match.window][match.template.rim] > match.is_certain).mean()
        if accounted > _LEAST_ACCOUNTED - 0.1 * match.is_certain:
            result.append(replace(match, is_certain=match.is_certain and accounted > _LEAST_ACCOUNTED))
    return result


def _behind_white_faces(matches: list[Match], shades: Shades) -> Mask:
    """The insides of the hollow markers that show nothing but markers above them. These may hide others."""
    hidden, above = np.zeros(shades.shape, dtype=bool), np.zeros(shades.shape, dtype=bool)
    left = [match for match in matches if match.template.filling]

    def shows_nothing(match: Match) -> bool:
        face = match.template.silhouette & (match.template.shades < 0.3)
        return bool((face & ~above[match.window] & (shades[match.window] > INKED)).sum() <= 0.03 * face.sum())

    for _ in range(3):  # From the top of each pile downwards.
        is_clear = [shows_nothing(match) for match in left]
        for match in compress(left, is_clear):
            hidden[match.window] |= match.template.silhouette & (match.template.filling != "filled")
            above[match.window] |= match.template.surroundings
        left = [match for match, clear in zip(left, is_clear, strict=True) if not clear]
    return hidden
