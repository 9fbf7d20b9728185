"""Grouping the markers of one vector panel into series, and naming them from the legend."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.data_markers import data_markers
from fitkit.data.digitising.vector.legends import Entry, legend_entries
from fitkit.data.digitising.vector.page_content import PageContent
from fitkit.data.digitising.vector.path_markers import Marker
from fitkit.data.digitising.vector.words import Word
from fitkit.errors import count, listing

# With more unnamed series than this, colour or size shows a third variable.
_MOST_SERIES = 24


@dataclass
class Grouping:
    """Each series' name and markers, the shapes that may be no markers, and the legend's rows that were used."""

    series: list[tuple[str, list[Marker]]] = field(default_factory=list)
    doubtful: list[Marker] = field(default_factory=list)
    rows: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def grouped(
    markers: list[Marker], words: list[Word], box: Box, boxes: list[Box], page: PageContent
) -> Grouping:
    """The series in the panel `box`. `markers` and `boxes` are those of the whole page."""
    (entries, unsure), found, unnamed = legend_entries(markers, words, boxes), Grouping(), []
    samples = {id(sample) for entry in entries for sample in entry.samples}
    others = [marker for marker in markers if id(marker) not in samples]
    data, boxed = data_markers(others, box, boxes, page, found.warnings)
    found.warnings += _unsure_warnings(unsure, data)
    named: dict[tuple[int, ...], list[Marker]] = {}
    for members in _by_style_and_size(data):
        rows, name = _rows_for(members[0], entries, box, boxes), members[0].name
        found.rows += rows
        names = list(dict.fromkeys(row.text for row in rows if row.text))
        if names and (key := tuple(map(id, rows))) in named:
            named[key] += members
            found.warnings.append(f"the markers of {names[0]!r} have several sizes, and form one series.")
        elif names:
            named[key] = members
            found.series.append((" or ".join(names), members))
            found.warnings += _naming_warnings(names, rows[0], box, boxes)
        elif not rows and len(members) < 3 and ("triangle" in name or "marker" in name):
            found.doubtful += members
        else:
            unnamed.append((name, members))
    unused = [entry for entry in entries if not any(entry is row for row in found.rows)]
    found.doubtful += [entry.samples[0] for entry in unused if _is_lone(entry, entries, box)]
    texts = {row.text for row in found.rows}  # A sample's error bars look like a further sample.
    found.warnings += _empty_row_warnings(
        [each for each in unused if each.text not in texts], entries, box, boxes
    )
    if len(unnamed) > _MOST_SERIES:
        found.warnings.append(
            "the markers have many colours or sizes, so those without a name form one series."
        )
        unnamed = [("marker", [marker for _, members in unnamed for marker in members])]
    elif unnamed and (found.series or len(unnamed) > 1):
        listed = listing(dict.fromkeys(repr(name) for name, _ in unnamed))
        found.warnings.append(
            f'no legend that can be read names {listed}. --series "OLD=NEW" names a series.'
        )
    if found.doubtful:
        shapes = count(len(found.doubtful), "shape")
        found.warnings.append(
            f"{shapes} may be an arrowhead, a symbol or a point with a label. Each is left out, and ringed in "
            "the picture."
        )
    found.series += unnamed
    found.doubtful += boxed
    found.warnings = list(dict.fromkeys(found.warnings + _doubling_warnings(found.series)))
    return found


def _unsure_warnings(unsure: list[Entry], data: list[Marker]) -> list[str]:
    points = set(map(id, data))
    texts = [repr(entry.text) for entry in unsure if entry.text and id(entry.samples[0]) in points]
    sentence = "was read as a point with a label. If it is a legend's sample, delete it in WebPlotDigitizer."
    return [f"the marker beside {listing(texts)} {sentence}"] if texts else []


def _is_lone(entry: Entry, entries: list[Entry], box: Box) -> bool:
    """Whether a marker with text beside it belongs to no legend, and so may be a single point."""
    return box.holds(*entry.samples[0].anchors[0]) and not _is_in_legend(entry, entries)


def _is_in_legend(entry: Entry, entries: list[Entry]) -> bool:
    return any(other is not entry and _are_in_line(entry, other) for other in entries)


def _empty_row_warnings(unused: list[Entry], entries: list[Entry], box: Box, boxes: list[Box]) -> list[str]:
    """A row of the panel's own legend that has no points is the sign of a series that was missed."""
    reach = box.grown(0.3 * box.size * (len(boxes) == 1))
    names = [
        repr(entry.text)
        for entry in unused
        if entry.text and reach.holds(*entry.samples[0].anchors[0]) and _is_in_legend(entry, entries)
    ]
    return (
        [f"no points were found with the legend's marker for {listing(dict.fromkeys(names))}."]
        if names
        else []
    )


def _doubling_warnings(series: list[tuple[str, list[Marker]]]) -> list[str]:
    """One symbol may have been read as two."""
    alike = defaultdict(list)
    for name, members in series:
        alike[frozenset((round(x, 1), round(y, 1)) for x, y in (m.anchors[0] for m in members))].append(name)
    return [
        f"{listing(map(repr, names))} have the same points. If they are one symbol, leave out all but one."
        for places, names in alike.items()
        if len(names) > 1 and len(places) > 1
    ]


def _are_in_line(first: Entry, second: Entry) -> bool:
    offsets = (
        abs(a - b) for a, b in zip(first.samples[0].box.centre, second.samples[0].box.centre, strict=True)
    )
    return min(offsets) < 0.15 * first.size and first.box.gap(second.box) < 4 * first.size


def _by_style_and_size(markers: list[Marker]) -> list[list[Marker]]:
    groups: dict[Any, list[list[Marker]]] = defaultdict(list)
    for marker in markers:
        alike = groups[marker.style]
        group = next(
            (each for each in alike if math.isclose(each[0].box.size, marker.box.size, rel_tol=0.1)), None
        )
        if group is None:
            alike.append([marker])
        else:
            group.append(marker)
    return sorted(
        (group for alike in groups.values() for group in alike), key=lambda group: group[0].first_order
    )


def _rows_for(marker: Marker, entries: list[Entry], box: Box, boxes: list[Box]) -> list[Entry]:
    """The rows with this marker in the nearest legend. A legend may draw its samples at another size."""
    rows = [entry for entry in entries if entry.samples[0].style == marker.style]
    rows = [
        row for row in rows if math.isclose(row.samples[0].box.size, marker.box.size, rel_tol=0.1)
    ] or rows
    if not rows:
        return []
    nearest = min(rows, key=lambda row: (_is_in_other_panel(row, box, boxes), row.samples[0].box.gap(box)))
    sample = nearest.samples[0].box
    return [
        row
        for row in rows
        if row.samples[0].box.gap(sample) < 8 * nearest.size
        and _is_in_other_panel(row, box, boxes) == _is_in_other_panel(nearest, box, boxes)
    ]


def _is_in_other_panel(row: Entry, box: Box, boxes: list[Box]) -> bool:
    place = row.samples[0].anchors[0]
    return not box.holds(*place) and any(other.holds(*place) for other in boxes)


def _naming_warnings(names: list[str], row: Entry, box: Box, boxes: list[Box]) -> list[str]:
    if len(names) > 1:
        return [f"{listing(map(repr, names))} have the same marker, so their points form one series."]
    if _is_in_other_panel(row, box, boxes):
        return [f"the name {names[0]!r} comes from the legend of another panel. Check that it applies here."]
    return []
