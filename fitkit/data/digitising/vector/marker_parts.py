"""Gathering the outlines and strokes that make up each marker."""

import math
from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.marker_names import Colour
from fitkit.data.digitising.vector.outlines import LARGEST_MARKER, is_rectangle, shape_of
from fitkit.data.digitising.vector.pdf_paths import WHITE, Subpath

# A colour whose red, green and blue are all above this is pale enough for a background.
_PALE = 215


def marker_parts(subpaths: list[Subpath]) -> list[list[Subpath]]:
    """The parts of each possible marker, in drawing order."""
    groups: list[list[Subpath]] = []
    sizes = Counter(subpath.order for subpath in subpaths)
    for subpath in _without_backgrounds(_without_bars(_chained(subpaths))):
        if subpath.box.size < LARGEST_MARKER and (subpath.is_closed or _is_stroke(subpath)):
            # A path of several strokes is a whole marker, and the single stroke before it is an error bar.
            is_new = (
                groups and _is_stroke(groups[-1][0]) and sizes[groups[-1][0].order] < sizes[subpath.order]
            )
            if groups and not is_new and _belongs(groups[-1], subpath):
                groups[-1].append(subpath)
            elif _is_visible(subpath):  # White alone only clears the place for a marker.
                groups.append([subpath])
    groups = [group for group in groups if len(group) > 1 or group[0].is_closed]
    return [painted_once(group) for group in _layers_joined(groups)]


def _is_visible(subpath: Subpath) -> bool:
    return bool(_colours(subpath))


def _is_stroke(subpath: Subpath) -> bool:
    return not subpath.is_closed and len(subpath.points) == 2


def _chained(subpaths: list[Subpath]) -> list[Subpath]:
    """Three to six separate strokes that close a small polygon become one outline."""
    result: list[Subpath] = []
    chain = 0
    for subpath in subpaths:
        if not _is_stroke(subpath) or subpath.box.size > LARGEST_MARKER:
            chain = 0
        else:
            chain = chain + 1 if chain and math.dist(result[-1].points[1], subpath.points[0]) < 0.02 else 1
        result.append(subpath)
        if 3 <= chain <= 6 and math.dist(result[-chain].points[0], subpath.points[1]) < 0.02:
            points = np.array([part.points[0] for part in result[-chain:]])
            result[-chain:], chain = (
                [replace(subpath, points=points, box=Box.around(points), is_closed=True)],
                0,
            )
    return result


def painted_once(subpaths: list[Subpath]) -> list[Subpath]:
    """An outline that is filled and then stroked becomes one, since a file may do this for only some markers."""
    result: list[Subpath] = []
    for subpath in subpaths:
        if result and _is_edge_of(result[-1], subpath):
            result[-1] = replace(result[-1], stroke=subpath.stroke)
        else:
            result.append(subpath)
    return result


def _is_edge_of(filled: Subpath, edge: Subpath) -> bool:
    return (
        bool(filled.fill and not filled.stroke and edge.is_closed and not edge.fill)
        and max(abs(a - b) for a, b in zip(filled.box, edge.box, strict=True)) < 0.02 * edge.box.size
        and filled.is_curved == edge.is_curved
        and abs(len(filled.points) - len(edge.points)) <= 1
    )


def _without_bars(subpaths: list[Subpath]) -> list[Subpath]:
    """The bars of a chart have one width and several lengths, so a few of them may look like square markers."""

    def look(each: Subpath) -> Any:
        return is_rectangle(each) and (each.fill, each.stroke)

    kept = []
    for paint, members in groupby(subpaths, look):
        run = list(members)
        boxes = np.array([each.box for each in run])
        sides = np.sort(np.ptp(boxes[:, 2:] - boxes[:, :2], axis=0))
        if not (paint and len(run) > 2 and sides[0] < 0.05 and sides[1] > 0.3 * run[0].box.size):
            kept += run
    return kept


def _without_backgrounds(subpaths: list[Subpath]) -> list[Subpath]:
    """ggplot2 draws a pale square behind each sample of a legend."""
    return [
        each
        for n, each in enumerate(subpaths)
        if not (each.fill and min(each.fill) > _PALE and each.stroke in (None, WHITE))
        or shape_of(each) != "square"
        or not any(
            other.box.size < 0.8 * each.box.size
            and each.box.grown(-0.3 * each.box.size).holds(*other.box.centre)
            for other in subpaths[n + 1 : n + 7]
        )
    ]


def _belongs(group: list[Subpath], subpath: Subpath) -> bool:
    """Whether a subpath is a further part of the marker that was just drawn."""
    first, box = group[0], subpath.box
    if any(_is_repeat(part, subpath) for part in group):
        return False
    if origin_of(subpath) and origin_of(subpath) == origin_of(first):
        return not _are_rivals(first, subpath)
    if hub_of([*group, subpath]):
        return True
    if first.is_closed and subpath.is_closed and len(group) == 1 and _are_halves(first, subpath):
        return True
    if math.dist(first.box.centre, box.centre) > 0.04 * first.box.size + 0.03:
        return False
    if _are_rivals(first, subpath):
        return False
    if first.is_closed and subpath.is_closed:
        # White that juts out clears the place for the next marker.
        return _is_visible(subpath) or (box.size < first.box.size and first.box.intersection(box) == box)
    # An error bar has the same centre as its marker, but not the same size.
    ratio = min(box.size, first.box.size) / max(box.size, first.box.size)
    if first.is_closed or subpath.is_closed:
        return (
            first.is_closed and first.stroke == subpath.stroke and (ratio > 0.97 or abs(ratio - 0.707) < 0.02)
        )
    return first.stroke == subpath.stroke and ratio > 0.68


def _are_rivals(first: Subpath, second: Subpath) -> bool:
    """Whether two outlines at one place belong to two series: each is a whole marker in a colour of its own."""
    if not (first.is_closed and second.is_closed) or second.box.size < 0.6 * first.box.size:
        return False
    is_painted_alike = (first.fill and second.fill) or (first.stroke and second.stroke)
    own, other = _colours(first), _colours(second)
    return bool(is_painted_alike and own and other and own != other) and not _are_halves(first, second)


def _colours(subpath: Subpath) -> set[Colour]:
    return {colour for colour in (subpath.fill, subpath.stroke) if colour and colour != WHITE}


def _is_repeat(part: Subpath, other: Subpath) -> bool:
    """Whether the same outline is painted the same way again, as for two equal measurements."""
    is_alike = (part.fill, part.stroke, part.points.shape) == (other.fill, other.stroke, other.points.shape)
    return is_alike and float(np.abs(part.points - other.points).max()) < 0.2 * part.box.size


def hub_of(parts: list[Subpath]) -> tuple[float, float] | None:
    """The point at which these strokes of one path all begin, or all end."""
    first = parts[0]
    for end in (0, 1) if all(_is_stroke(part) and part.order == first.order for part in parts) else ():
        if all(math.dist(part.points[end], first.points[end]) < 0.02 for part in parts):
            return tuple(first.points[end].tolist())
    return None


def _are_halves(first: Subpath, second: Subpath) -> bool:
    whole = Box.union((first.box, second.box))
    is_split = abs(first.box.gap(second.box)) < 0.02 * whole.size and math.isclose(
        first.box.area + second.box.area, whole.area, rel_tol=0.3
    )
    is_pair = first.fill != second.fill and first.stroke == second.stroke
    return is_pair and is_split and 0.6 < whole.width / max(whole.height, 1e-9) < 1.6


def origin_of(subpath: Subpath) -> tuple[float, float] | None:
    """The origin of a reusable marker, which is its data point exactly."""
    return subpath.origin if subpath.origin and subpath.box.grown(0.05).holds(*subpath.origin) else None


def _layers_joined(groups: list[list[Subpath]]) -> list[list[Subpath]]:
    """Some programs draw the fills of a whole series and then its edges, or one half and then the other."""

    def look(group: list[Subpath]) -> Any:
        return [(part.fill, part.stroke, len(part.points)) for part in group]

    def is_one(below: list[Subpath], above: list[Subpath]) -> bool:
        places = [origin_of(group[0]) or group[0].box.centre for group in (below, above)]
        is_layer = math.dist(*places) < 0.1 and not _are_rivals(below[0], above[0])
        return is_layer or _are_halves(below[0], above[0])

    runs: list[list[list[Subpath]]] = []
    for run in (list(run) for _, run in groupby(groups, look)):
        # The series before or after may look like one of the layers, and then shares its run.
        size = min(len(run), len(runs[-1])) if runs else 0
        if size > 1 and all(map(is_one, runs[-1][-size:], run)):
            joined = [below + above for below, above in zip(runs[-1][-size:], run, strict=False)]
            runs[-1:] = filter(None, (runs[-1][:-size], joined, run[size:]))
        else:
            runs.append(run)
    return [group for run in runs for group in run]
