"""The markers of a vector page: small outlines and crossed strokes."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.marker_names import Colour, marker_name
from fitkit.data.digitising.vector.marker_parts import hub_of, marker_parts, origin_of
from fitkit.data.digitising.vector.outlines import anchors, corners, shape_of
from fitkit.data.digitising.vector.pdf_paths import WHITE, Subpath

_STROKES = {frozenset(("0", "90")): "plus", frozenset(("45", "135")): "cross"}
# A marker's shape, its filling and its possible anchors.
_Description = tuple[str, str, list[tuple[float, float]]]


@dataclass(frozen=True)
class Marker:
    """One marker. Markers of one series have the same `style` and size. `anchors` begins with the likeliest."""

    style: Any
    name: str
    colour: Colour
    box: Box
    anchors: list[tuple[float, float]]
    first_order: int
    last_order: int


def path_markers(subpaths: list[Subpath]) -> list[Marker]:
    """The markers among the subpaths, in drawing order."""
    groups = marker_parts(subpaths)
    bottoms = defaultdict(set)  # Bars stand on one line.
    for group in groups:
        bottoms[_look(group)].add(round(group[0].box.bottom))
    markers = (_marker(group, is_repeated=len(bottoms[_look(group)]) > 2) for group in groups)
    return _compounds_joined(list(filter(None, markers)))


def _look(parts: list[Subpath]) -> Any:
    return parts[0].fill, parts[0].stroke, round(parts[0].box.width), round(parts[0].box.height)


def _compounds_joined(markers: list[Marker]) -> list[Marker]:
    """A shape that is only ever drawn right on top of another, or right under it, is part of one symbol."""
    styles = Counter(marker.style for marker in markers)
    touching = {n: (a.style, b.style) for n, (a, b) in enumerate(pairwise(markers)) if _are_stacked(a, b)}
    pairs = Counter(touching.values())
    result: list[Marker] = []
    for n, marker in enumerate(markers):
        pair = touching.get(n - 1)
        if pair and result[-1] is markers[n - 1] and pairs[pair] >= max(3, min(styles[s] for s in pair)):
            box = Box.union((result[-1].box, marker.box))
            name = marker_name("marker", "", marker.colour)
            result[-1] = Marker(
                pair, name, marker.colour, box, [box.centre], result[-1].first_order, marker.last_order
            )
        else:
            result.append(marker)
    return result


def _are_stacked(below: Marker, above: Marker) -> bool:
    return (
        below.style != above.style
        and below.colour == above.colour
        and above.first_order - below.last_order <= 1
        and math.dist(below.box.centre, above.box.centre) < 0.3 * above.box.size
    )


def _marker(parts: list[Subpath], *, is_repeated: bool) -> Marker | None:
    box = Box.union(part.box for part in parts)
    colour = next((c for part in parts for c in (part.fill, part.stroke) if c and c != WHITE), None)
    slimmest = 0.35 if is_repeated else 0.5  # A figure may be stretched to fit its page.
    if colour is None or box.size < 0.5 or min(box.width, box.height) <= slimmest * box.size:
        return None
    shapes = [shape_of(part) if part.is_closed else _direction(part) for part in parts]
    main = max(range(len(parts)), key=lambda n: parts[n].box.area * parts[n].is_closed)
    if len(parts) == 1 and shapes[0] is None and (size := len(corners(parts[0]))) <= 4:
        is_stretched = size == 4 or min(box.width, box.height) < 0.5 * box.size
        if not (is_repeated and is_stretched):
            return None  # A bar, a patch or an arrowhead.
    found = _outlined(parts, parts[main], shapes[main]) if parts[main].is_closed else _stroked(parts)
    if found is None:
        return None
    shape, filling, places = found
    style = frozenset(
        (
            each or part.is_curved or len(corners(part)),
            part.fill,
            part.stroke,
            _side(part.box, box),
            part.box.size > 0.4 * box.size,
        )
        for each, part in zip(shapes, parts, strict=True)
    )
    is_slim = box.size > 1.25 * min(box.width, box.height) and shape == "diamond"
    places = [origin] if (origin := origin_of(parts[main])) else places
    name = marker_name(shape, filling, colour)
    return Marker((style, is_slim), name, colour, box, places, parts[0].order, parts[-1].order)


def _outlined(parts: list[Subpath], main: Subpath, shape: str | None) -> _Description:
    box = Box.union(part.box for part in parts)
    if main.box.area < 0.8 * box.area:
        return "marker", "half-filled", [box.centre]
    is_filled = any(part.fill not in (None, WHITE) and part.box.size > 0.6 * box.size for part in parts)
    return shape or "marker", "filled" if is_filled else "hollow", anchors(main, shape)


def _stroked(parts: list[Subpath]) -> _Description | None:
    directions = frozenset(map(_direction, parts))
    if hub := hub_of(parts):
        return ("asterisk", "", [hub]) if len(parts) > 2 else None
    return (_STROKES.get(directions, "asterisk"), "", [parts[0].box.centre]) if len(directions) > 1 else None


def _direction(stroke: Subpath) -> str:
    """A stroke's direction, to the nearest 15 degrees."""
    across, down = stroke.points[1] - stroke.points[0]
    return str(15 * round(math.degrees(math.atan2(down, across)) / 15) % 180)


def _side(part: Box, whole: Box) -> tuple[int, ...]:
    """On which side of the marker a part lies: -1, 0 or 1 along x and along y."""
    offsets = (a - b for a, b in zip(part.centre, whole.centre, strict=True))
    return tuple(int(math.copysign(abs(offset) > 0.15 * whole.size, offset)) for offset in offsets)
