"""Correcting the markers by redrawing them, and comparing the result with the scan pixel by pixel.

Edges find most markers, but in a pile they leave several explanations. Here a marker stays if it lowers the misfit
by more than its cost, and it is certain if every explanation without it is clearly worse.
"""

import numpy as np
from scipy import ndimage
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.colours import Layer
from fitkit.data.digitising.scans.ink import INKED, Shades
from fitkit.data.digitising.scans.marker_templates import Template
from fitkit.data.digitising.scans.matching import Match
from fitkit.data.digitising.scans.redrawing import Marker
from fitkit.data.digitising.scans.revision import Revision
from fitkit.data.digitising.scans.sheet import Sheet

_ROUNDS = 3
# A certain marker leads by this share of its cost, and by this share of the misfit where its ink is lacking.
# With a smaller lead, a find is about as often wrong as right.
_LEAST_LEAD = 0.15
_LEAD_OVER_LACKING = 0.4


def refined(
    layers: list[Layer], plotted: list[Match], aside: list[Match], ignored: list[Box], hints: Floats
) -> list[Match]:
    """The plotted markers, corrected colour by colour.

    The markers `aside` only add their kinds, ink in the `ignored` boxes does not count, and `hints` are further
    places to look at.
    """
    templates = {id(match.template): match.template for match in plotted + aside}.values()
    all_ink, redrawn = np.sum([layer.shades for layer in layers], axis=0), []
    for number in sorted({match.template.layer for match in plotted}):
        shades = layers[number].shades
        trust = (1 - all_ink + shades).clip(0, 1)
        for box in ignored:
            left, top, right, bottom = np.clip(box, 0, None).astype(int)
            trust[top : bottom + 1, left : right + 1] = 0
        for match in plotted:
            if match.template.layer != number:  # Its white face may hide this colour.
                trust[match.window] *= ~match.template.silhouette | (shades[match.window] > INKED)
        own = [match for match in plotted if match.template.layer == number]
        redrawn += _refined_layer(
            shades, trust, [each for each in templates if each.layer == number], own, hints
        )
    return redrawn


def _refined_layer(
    shades: Shades, trust: Shades, templates: list[Template], matches: list[Match], hints: Floats
) -> list[Match]:
    kinds = {id(template): kind for kind, template in enumerate(templates)}
    markers = [
        Marker(kinds[id(m.template)], *m.centre.tolist()) for m in sorted(matches, key=lambda m: m.visible)
    ]
    sheet = Sheet(shades, trust, templates, list(dict.fromkeys(markers)))
    by_edges = list(sheet.markers)
    sheet.relearn()
    revision = Revision(sheet)
    for place in [Marker(0, x, y) for x, y in (hints + sheet.margin).tolist()] + revision.misfitting:
        revision.revise(place)
    if not sheet.markers:
        return []
    # With the worst faults gone, the markers' look and the noise are measured again.
    sheet.relearn()
    revision = Revision(sheet)
    for _ in range(_ROUNDS):
        for marker in list(sheet.markers):
            if not revision.is_confirmed(marker):
                revision.revise(marker)
    is_new = _is_new(sheet.markers, by_edges, 0.4 * sheet.size)
    return [
        _judged(revision, marker, templates[marker.kind], is_new=new)
        for marker, new in zip(sheet.markers, is_new, strict=True)
    ]


def _is_new(markers: list[Marker], earlier: list[Marker], reach: float) -> list[bool]:
    """Which markers are left over when each earlier one is paired with one within reach."""
    distances = cdist(np.reshape(markers, (-1, 3))[:, 1:], np.array(earlier)[:, 1:], "chebyshev")
    rows, columns = linear_sum_assignment(distances.clip(max=reach))
    paired = set(rows[distances[rows, columns] < reach].tolist())
    return [n not in paired for n in range(len(markers))]


def _judged(revision: Revision, marker: Marker, template: Template, *, is_new: bool) -> Match:
    sheet = revision.sheet
    drawing = sheet.drawing(marker)
    visible, errors = drawing.visible_share(marker), drawing.weighted * drawing.residuals
    is_near = ndimage.maximum_filter(drawing.patch.placed(marker)[0] < 0.5, 3)
    lacking = errors[is_near & (drawing.residuals > 0)].sum()
    is_certain = revision.lead(marker) > _LEAST_LEAD * revision.cost + _LEAD_OVER_LACKING * lacking
    if is_new:
        # Noise leaves thin slivers of misfit. Wider strokes are error bars, lines or letters, and a marker that the
        # edges did not show may only be covering some of those.
        clutter = ndimage.grey_opening(errors, 3).sum()
        is_certain &= drawing.own_gain(marker) > 2 * clutter and not sheet.has_error_bars
    # Two markers in one place look like one that is printed a little heavier.
    twins = [m for m in drawing.markers if m.kind == marker.kind and m.distance(marker) < 0.07 * sheet.size]
    is_certain &= marker == max(twins, key=drawing.own_gain)
    place = np.array(marker[1:]) - sheet.margin
    centre = place.round().astype(int)
    return Match(template, centre, visible, 0, is_certain=bool(is_certain), offset=tuple(place - centre))
