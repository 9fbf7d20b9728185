"""The search for markers in a straightened scan: learn and match them, set aside text, and refine the rest."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.colours import Layer
from fitkit.data.digitising.scans.doubtful_places import (
    covered_by,
    far_from,
    solid_piles,
    thinned,
    unexplained,
)
from fitkit.data.digitising.scans.ink import INKED, long_runs
from fitkit.data.digitising.scans.lettering import (
    Piece,
    legend_rows,
    pieces_of,
    possible_words,
    to_end_of_text,
)
from fitkit.data.digitising.scans.marker_templates import learn_templates
from fitkit.data.digitising.scans.matching import Match, find_matches
from fitkit.data.digitising.scans.refinement import refined
from fitkit.data.digitising.scans.silhouettes import STROKED

# Lines that cross by chance look like a plus or a cross, but gain little: the least gain of one, and of a series.
_LEAST_GAINS_OF_CROSSES = (0.14, 0.28)
# Redrawing more markers than this would take minutes.
MOST_REDRAWN = 1000


@dataclass(frozen=True)
class FoundMarkers:
    """The data's markers, the legend's rows by the `id` of their template, and the doubtful places."""

    matches: list[Match]
    rows: dict[int, list[Box]]
    doubtful: Floats
    is_redrawn: bool


def search_markers(layers: list[Layer], frame: Box, line_width: float) -> FoundMarkers:
    """The markers in a frame."""
    within = np.zeros(layers[0].shades.shape, dtype=bool)
    within[int(frame.top) - 8 : int(frame.bottom) + 8, int(frame.left) - 8 : int(frame.right) + 8] = True
    templates = learn_templates([layer.shades * within for layer in layers], frame, line_width)
    all_ink = np.sum([layer.shades for layer in layers], axis=0).clip(0, 1)
    size = float(np.median([template.size for template in templates]))
    matches = [
        match
        for number, layer in enumerate(layers)
        for match in find_matches(layer.shades, all_ink, [each for each in templates if each.layer == number])
        if frame.grown(0.25 * size).holds(*match.point)
    ]
    matches = _without_chance_crosses(matches, frame)
    ink = _without_grid(all_ink > INKED, frame) & within
    pieces = pieces_of(ink)
    words = _words(pieces, matches, ink.shape)
    near_misses = [match.centre for match in matches if not match.is_certain]
    left_over = unexplained(ink, pieces, matches, size)
    text = [_with_subscripts(word) for word in words]
    matches = _without_rims(
        [m for m in matches if m.is_certain and not any(box.holds(*m.centre) for box in text)]
    )
    samples, unsure = legend_rows(np.reshape([match.point for match in matches], (-1, 2)), size, words, ink)

    def in_plot(places: list[Any]) -> list[Any]:
        # Ticks look like parts of markers, and so do the lines of a legend.
        boxes = text + [row.grown(size) for row in samples.values()]
        return [
            at
            for at in places
            if frame.grown(-0.6 * size).holds(*at) and not any(b.holds(*at) for b in boxes)
        ]

    plotted = [match for n, match in enumerate(matches) if n not in samples and n not in unsure]
    aside = [matches[n] for n in (*samples, *unsure)]
    judged = plotted
    if is_redrawn := len(plotted) <= MOST_REDRAWN:
        ignored = [*text, *samples.values(), *(Box(*m.centre, *m.centre).grown(0.6 * size) for m in aside)]
        judged = refined(layers, plotted, aside, ignored, thinned(in_plot(near_misses + left_over), size / 2))
        judged = _without_rims([match for match in judged if frame.grown(0.25 * size).holds(*match.point)])
    data = [match for match in judged if match.is_certain]
    doubtful = [match.centre for match in judged if not match.is_certain]
    doubtful += [matches[n].centre for n in unsure]
    doubtful += far_from(data, [match.centre for match in plotted] + in_plot(near_misses), 0.4 * size)
    doubtful += in_plot(unexplained(ink, pieces, data + aside, size) + solid_piles(ink, size))
    return FoundMarkers(data, _rows_by_template(matches, samples, ink), thinned(doubtful, size), is_redrawn)


def _rows_by_template(matches: list[Match], samples: dict[int, Box], ink: Mask) -> dict[int, list[Box]]:
    rows: dict[int, list[Box]] = defaultdict(list)
    for n in sorted(samples, key=lambda n: -matches[n].gain):
        if not any(row.holds(*matches[n].centre) for row in rows[id(matches[n].template)]):
            rows[id(matches[n].template)].append(to_end_of_text(samples[n], ink))
    return rows


def _with_subscripts(word: Box) -> Box:
    return word._replace(bottom=word.bottom + 0.2 * word.height).grown(0.15 * word.height)


def _without_chance_crosses(matches: list[Match], frame: Box) -> list[Match]:
    """Without the crosses that ticks, the grid and curves make."""
    kept, crosses = [], defaultdict(list)
    for match in matches:
        if match.template.shape not in STROKED:
            kept.append(match)
        elif match.is_certain and frame.grown(-0.4 * match.template.size).holds(*match.centre):
            crosses[id(match.template)].append(match)
    of_one, of_series = _LEAST_GAINS_OF_CROSSES
    for alike in crosses.values():
        if alike[0].template.is_proven or np.median([match.gain for match in alike]) > of_series:
            kept += [replace(match, is_certain=match.gain > of_one) for match in alike]
    return kept


def _words(pieces: list[Piece], matches: list[Match], shape: tuple[int, ...]) -> list[Box]:
    """A letter may resemble a marker, but it leaves ink over or lacks some, and its outline fits poorly."""
    matches = [match for match in matches if match.template.is_proven or match.template.shape not in STROKED]
    whole = covered_by([match for match in matches if match.lacking < 0.05], shape)
    clear = covered_by([match for match in matches if match.visible > 0.68 and match.lacking < 0.1], shape)
    shares = [[each[piece.window][piece.mask].mean() for each in (whole, clear)] for piece in pieces]
    return possible_words(pieces, [in_whole < 0.9 and in_clear < 0.7 for in_whole, in_clear in shares])


def _without_grid(ink: Mask, frame: Box) -> Mask:
    """The ink without long thin horizontal and vertical lines, so that letters on them stand free."""
    for axis in (0, 1):
        ink = ink & ~(long_runs(ink, 0.1 * frame.size, axis) & ~long_runs(ink, 11, 1 - axis))
    return ink


def _without_rims(matches: list[Match]) -> list[Match]:
    """A marker with a rim of another colour is found in both layers. Its face is kept."""
    faces = [match for match in matches if match.template.filling == "filled"]

    def is_rim(match: Match) -> bool:
        return match.template.filling == "hollow" and any(
            face.template.layer != match.template.layer
            and np.abs(face.centre - match.centre).max() < 0.15 * match.template.size
            for face in faces
        )

    return [match for match in matches if not is_rim(match)]
