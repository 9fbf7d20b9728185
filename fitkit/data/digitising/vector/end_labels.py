"""The factor or offset that is printed at the end of an axis, such as "1e6" or "×10^4"."""

import re

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.axis_lines import AxisLine
from fitkit.data.digitising.vector.frames import Frame
from fitkit.data.digitising.vector.tick_labels import TIMES, label_value
from fitkit.data.digitising.vector.words import Word, phrase_from

_END_LABEL = re.compile(
    rf"(?:(?:1e|{TIMES}?10\^)(?P<power>[-+]?\d{{1,2}}))?(?P<offset>[-+][\d.]+(?:e[-+]?\d+|{TIMES}10\^-?\d+)?)?"
)
_FACTOR_IN_TITLE = re.compile(r"10\^[-+]?\d|\b1[eE][-+]?\d|[×x] ?10{2,}\b")


def end_label(
    line: AxisLine, frame: Frame, frames: list[Frame], words: list[Word]
) -> tuple[str, float, float] | None:
    """The text, factor and offset at the far end of an axis. It stands alone, and no other axis ends nearer."""
    zone, words = _zone(line, frame.box), [word for word in words if not word.is_upward]
    ends = [
        (each, _far_end(each, f.box)) for f in frames for each in (f.x, f.y, *f.second_axes) if each.labels
    ]
    for word in (w for w in words if w.box.gap(zone) < 0 and zone.top < w.middle < zone.bottom):
        phrase = phrase_from(word, words, -1)[:-1] + phrase_from(word, words, 1)
        text, box = "".join(w.text for w in phrase).replace(" ", ""), Box.union(w.box for w in phrase)
        found = _END_LABEL.fullmatch(text)
        is_own = min(ends, key=lambda end: end[1].gap(box))[0] is line
        if found and is_own and (found["power"] or re.search("^[+]|e|\\^", text)):
            return text, 10.0 ** int(found["power"] or 0), label_value(found["offset"] or "0") or 0.0
    return None


def _far_end(line: AxisLine, frame: Box) -> Box:
    """The point where an axis ends: among the labels of an x axis, and at the top of a y axis."""
    row = Box.union(word.box for word in line.labels)
    x, y = (frame.right, row.centre[1]) if line.ticks.letter == "x" else (line.level, frame.top)
    return Box(x, y, x, y)


def _zone(line: AxisLine, frame: Box) -> Box:
    """Where programs print the factor of an axis."""
    size, row = line.labels[0].size, Box.union(word.box for word in line.labels)
    if line.ticks.letter == "y":
        side = line.level
        return Box(side - 4 * size, frame.top - 2 * size, side + 5 * size, frame.top)
    top, bottom = (
        (line.level, row.bottom + 2.2 * size) if line.side == 1 else (row.top - 2.2 * size, line.level)
    )
    return Box(frame.right - 5 * size, top, frame.right + 4 * size, bottom)


def has_factor_in_title(line: AxisLine, frame: Box, words: list[Word]) -> bool:
    """Whether a power of ten is printed near an axis, in a place where its meaning is not certain."""
    size, row = line.labels[0].size, Box.union(word.box for word in line.labels)
    if line.ticks.letter == "x":
        top, bottom = (
            (line.level, row.bottom + 3 * size) if line.side == 1 else (row.top - 3 * size, line.level)
        )
        zones = [Box(frame.left, top, frame.right + 4 * size, bottom)]
    else:
        left, right = (row.left - 4 * size, row.right) if line.side == 1 else (row.left, row.right + 4 * size)
        zones = [Box(left, frame.top - 2 * size, right, frame.bottom), _zone(line, frame)]
    return any(zone.holds(*w.box.centre) and _FACTOR_IN_TITLE.search(w.text) for w in words for zone in zones)
