"""Telling the samples of a legend from data points, and reading the name beside each.

A sample has text beside it, and is the first or the last of its style to be drawn. So is a data point that
happens to lie beside an annotation. What sets a sample apart is that it lies outside the axes, or that it
is not drawn in one run with the data, or that it lines up with other samples.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.page_content import UNREADABLE
from fitkit.data.digitising.vector.path_markers import Marker
from fitkit.data.digitising.vector.words import Word, phrase_from

# The widest gap between a sample and its text, in font sizes, and the most markers in one sample.
_WIDEST_GAP = 4.5
_MOST_MARKERS = 3
# The evidence for a sample: none, drawn apart from the data, or named just before the data as gnuplot does.
_NONE, _APART, _ANNOUNCED = range(3)


@dataclass(frozen=True)
class Entry:
    """A row of a legend. `text` is empty where it is drawn as outlines. `side` is 1 for text on the right."""

    samples: list[Marker]
    text: str
    box: Box
    size: float
    side: int
    evidence: int
    text_order: int


def legend_entries(
    markers: list[Marker], words: list[Word], frames: list[Box]
) -> tuple[list[Entry], list[Entry]]:
    """The rows of every legend on the page, and the points that could as well be a legend of one row.

    `markers` are in drawing order, and `words` holds no tick labels.
    """
    by_panel = defaultdict(list)
    smallest_first = sorted(frames, key=lambda frame: frame.area)
    for marker in markers:
        panel = next((frame for frame in smallest_first if frame.grown(1).holds(*marker.anchors[0])), None)
        by_panel[panel, marker.style].append(marker)
    announcing, found = _announcing_words(markers, words), []
    for (panel, _), alike in by_panel.items():
        column = _closing_column(alike, words)
        for samples, data in (
            _possible_samples(alike) if panel else [([marker], []) for marker in alike[:200]]
        ):
            for side, phrase in _phrases_beside(samples, words, markers):
                if len(samples) == 1 and any(word is announcing.get(id(samples[0])) for word in phrase):
                    evidence = _ANNOUNCED
                elif side == 1 and id(samples[0]) in column:
                    evidence = _APART
                else:
                    evidence = _APART if not panel or _is_apart(samples, data, phrase) else _NONE
                found.append(_entry(samples, phrase, side, evidence))
    accepted: list[Entry] = []
    taken: set[int] = set()
    for entry in sorted(_without_claimed(found), key=lambda e: (-e.evidence, -len(e.samples), -e.side)):
        parts = set(map(id, entry.samples))
        if not parts & taken and (entry.evidence or _is_in_line(entry, accepted)):
            accepted.append(entry)
            taken |= parts
    accepted += _samples_without_text(accepted, list(by_panel.values()), taken)
    taken = {id(sample) for entry in accepted for sample in entry.samples}
    unsure = [
        e for e in found if id(e.samples[0]) not in taken and e.text_order == e.samples[0].last_order + 1
    ]
    return accepted, [entry for entry in unsure if entry.side == 1]


def _closing_column(alike: list[Marker], words: list[Word]) -> set[int]:
    """The last markers of a style, if they stand in a column and they alone have text beside them.

    R draws all samples right after the data, and then their names.
    """
    x = alike[-1].box.centre[0]
    named = list(takewhile(lambda marker: _word_beside([marker], words, 1), alike[:-8:-1]))
    is_column = 1 < len(named) < len(alike) and all(abs(each.box.centre[0] - x) < 0.1 for each in named)
    return set(map(id, named)) if is_column else set()


def _without_claimed(found: list[Entry]) -> list[Entry]:
    """Between two columns of a legend, a sample has text on both sides.

    Its name is the one on the right, unless that is the only text beside the next sample.
    """
    lefts = {id(entry.samples[0]): entry for entry in found if entry.side == -1 and entry.evidence}
    rights = {id(entry.samples[0]): entry for entry in found if entry.side == 1}
    claimed, dropped = set[int](), set[int]()
    for key, left in sorted(lefts.items(), key=lambda item: -item[1].box.right):
        if key not in rights or rights[key].text_order in claimed:
            claimed.add(left.text_order)
            dropped.add(key)
    return [entry for entry in found if entry.side == -1 or id(entry.samples[0]) not in dropped]


def _samples_without_text(accepted: list[Entry], styles: list[list[Marker]], taken: set[int]) -> list[Entry]:
    """The further samples of a legend that is laid out as a table: in line with a row, and apart from the data."""
    lone = [
        alike[n]
        for alike in styles
        for n in {0, len(alike) - 1}
        if len(alike) > 1
        and id(alike[n]) not in taken
        and _is_apart([alike[n]], alike[:n] + alike[n + 1 :], [])
    ]
    found = []
    for marker in lone:
        for row in accepted:
            offsets = np.abs(np.subtract(marker.box.centre, row.samples[0].box.centre))
            is_drawn_with_it = abs(marker.first_order - row.samples[0].first_order) < 30
            if offsets.min() < 0.15 * row.size and offsets.max() < 8 * row.size and is_drawn_with_it:
                found.append(Entry([marker], "", marker.box, row.size, row.side, _APART, row.text_order))
                break
    return found


def _announcing_words(markers: list[Marker], words: list[Word]) -> dict[int, Word]:
    """For the last of several markers with no text between them, the word that was drawn just before them."""
    words = sorted(words, key=lambda word: word.order)
    orders = [word.order for word in words]
    found = {}
    for (before, _), members in groupby(markers, lambda m: (bisect(orders, m.first_order), m.style)):
        run = list(members)
        if before and np.ptp([marker.box.top for marker in run]) > 0.5 * run[0].box.height:
            found[id(run[-1])] = words[before - 1]
    return found


def _possible_samples(alike: list[Marker]) -> list[tuple[list[Marker], list[Marker]]]:
    """The markers that could be a sample, each with those that would then be data."""
    # Series that share a marker have a sample each, so the last few markers are all tried.
    singles = {0, *range(max(len(alike) - 6, 0), len(alike))}
    found = [([alike[n]], alike[:n] + alike[n + 1 :]) for n in sorted(singles)]
    for size in range(2, min(_MOST_MARKERS, len(alike)) + 1):
        whole = Box.union(marker.box for marker in alike[-size:])
        if whole.height < 1.8 * alike[-1].box.height and whole.width < 45:
            found.append((alike[-size:], alike[:-size]))
    return found


def _phrases_beside(
    samples: list[Marker], words: list[Word], markers: list[Marker]
) -> Iterator[tuple[int, list[Word]]]:
    """The nearest text on each side of a sample, at its height."""
    if lines := _lines_beside(samples, words, markers):
        yield 1, lines
    for side in (-1,) if lines else (1, -1):
        if word := _word_beside(samples, words, side):
            yield side, phrase_from(word, words, side)


def _word_beside(samples: list[Marker], words: list[Word], side: int) -> Word | None:
    """The nearest word. One that is drawn right after the sample comes first, since a legend may cover text."""
    box, order = Box.union(marker.box for marker in samples), samples[-1].last_order
    level = [word for word in words if abs(word.middle - box.centre[1]) < 0.45 * word.size]
    gaps = [word.box.left - box.right if side == 1 else box.left - word.box.right for word in level]
    near = [n for n, gap in enumerate(gaps) if -0.5 < gap < _WIDEST_GAP * level[n].size + 8]
    following = [n for n in near if side == 1 and 0 < level[n].order - order <= 2]
    return level[min(following or near, key=gaps.__getitem__)] if near else None


def _lines_beside(samples: list[Marker], words: list[Word], markers: list[Marker]) -> list[Word]:
    """A name of several lines, which is drawn right after its sample and is centred on it."""
    box, order = Box.union(marker.box for marker in samples), samples[-1].last_order
    block: list[Word] = []
    for word in (word for word in words if word.order > order):
        is_next = word.order - (block[-1].glyphs[-1].order if block else order) <= 3
        if not is_next or (block and word.box.gap(Box.union(w.box for w in block)) > 0.9 * word.size):
            break
        if block and any(block[-1].order < marker.first_order < word.order for marker in markers):
            break
        block.append(word)
    if not block:
        return []
    whole, size, middles = Box.union(w.box for w in block), block[0].size, [w.middle for w in block]
    column = Box(box.left, whole.top, box.right, whole.bottom)
    is_name = (
        np.ptp(middles) > 0.8 * size
        and abs((min(middles) + max(middles)) / 2 - box.centre[1]) < 0.3 * size
        and 0 < whole.left - box.right < _WIDEST_GAP * size
        and sum(column.holds(*m.box.centre) and abs(m.first_order - order) < 9 for m in markers)
        == len(samples)
    )
    return block if is_name else []


def _entry(samples: list[Marker], phrase: list[Word], side: int, evidence: int) -> Entry:
    text = " ".join(word.text for word in phrase).lstrip(":;, ")
    box = Box.union([*(sample.box for sample in samples), *(word.box for word in phrase)])
    text = "" if set(text) <= {UNREADABLE, " "} else text
    return Entry(samples, text, box, phrase[0].size, side, evidence, phrase[0].order)


def _is_apart(samples: list[Marker], data: list[Marker], phrase: list[Word]) -> bool:
    """Whether more is drawn between a sample and the data than between two data points."""
    if not data:  # It is the sample of an empty series, or else a single point with its annotation.
        return abs(phrase[0].order - samples[0].first_order) < 6
    firsts, lasts = np.array([(marker.first_order, marker.last_order) for marker in data]).T
    usual = np.median(firsts[1:] - lasts[:-1]) if len(data) > 1 else 1
    nearest = np.maximum(samples[0].first_order - lasts, firsts - samples[-1].last_order).min()
    return bool(nearest > usual)


def _is_in_line(entry: Entry, accepted: list[Entry]) -> bool:
    """Whether a row continues the column of a known legend. A point may lie under the legend by chance."""
    x, y = entry.samples[0].anchors[0]
    if any(other.text_order == entry.text_order for other in accepted) and any(
        other.samples[0].style == entry.samples[0].style for other in accepted
    ):
        return False
    return any(
        other.side == entry.side
        and abs(other.samples[0].anchors[0][0] - x) < 0.6
        and abs(other.samples[0].anchors[0][1] - y) < 4 * entry.size
        for other in accepted
    )
