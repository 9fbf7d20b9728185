"""The lines of a vector page that may be axes: long and straight, with ticks or labels."""

from dataclasses import dataclass, replace

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.scales import (
    DRAWN_TOLERANCE,
    Axis,
    Ticks,
    axis_from_labels,
    labelled_ticks,
    possible_scales,
)
from fitkit.data.digitising.vector.edges import SHORTEST_AXIS, straight_edges
from fitkit.data.digitising.vector.page_content import UNREADABLE
from fitkit.data.digitising.vector.pdf_paths import Subpath
from fitkit.data.digitising.vector.tick_labels import label_value, label_values
from fitkit.data.digitising.vector.words import Word

# Lengths in points: the longest tick, and a gap that counts as touching.
_LONGEST_TICK = 12
_TOUCHING = 0.8
# An axis that ends in an arrowhead stops this far before its last tick.
_ARROWHEAD = 5


@dataclass(frozen=True)
class AxisLine:
    """A line that may be an axis. `level` is its y if it is an x axis, and its x if it is a y axis.

    `labels` lie at `label_positions`: below or left of it where `side` is 1, and opposite where it is -1.
    `is_rough` says that those positions are the middles of the labels, for want of ticks. `is_bar` says that
    the line is one side of a narrow box, as in a colour bar.
    """

    level: float
    side: int
    ticks: Ticks
    short_ticks: int
    labels: list[Word]
    label_positions: Floats
    label_gap: float
    is_rough: bool = False
    is_bar: bool = False


def axis_lines(subpaths: list[Subpath], words: list[Word]) -> tuple[list[AxisLine], list[AxisLine]]:
    """The lines that may be x axes, and those that may be y axes."""
    horizontal, vertical = straight_edges(subpaths)
    numbers = [word for word in words if word.text == UNREADABLE or label_value(word.text) is not None]
    xs, ys = _axis_lines("x", horizontal, vertical, numbers), _axis_lines("y", vertical, horizontal, numbers)
    first_sides = {id(word) for line in xs + ys if line.side == 1 for word in line.labels}
    xs, ys = (
        [line for line in lines if line.side == 1 or not first_sides & set(map(id, line.labels))]
        for lines in (xs, ys)
    )
    return xs, ys


def has_same_ticks(line: AxisLine, labelled: AxisLine) -> bool:
    """Whether a line is as long as a labelled one, and has a tick or a grid line at each of its labels."""
    (start, end), at = labelled.ticks.ends, labelled.label_positions
    # Beside a corner, only a labelled line is kept as a tick.
    places = [*line.ticks.positions, *at[np.minimum(at - start, end - at) <= _TOUCHING], start, end]
    return (
        max(abs(a - b) for a, b in zip(line.ticks.ends, labelled.ticks.ends, strict=True)) < 0.2
        and bool(labelled.labels)
        and np.abs(labelled.label_positions[:, None] - places).min(axis=1).max() < 0.2
    )


def _axis_lines(letter: str, along: Floats, across: Floats, numbers: list[Word]) -> list[AxisLine]:
    """The lines with labels or ticks. Of several lines near the same labels, the best one gets them."""
    boxes = np.array([word.box for word in numbers]).reshape(-1, 4)
    sizes = np.array([word.size for word in numbers])
    lines, bare = [], []
    for level, start, end in along[along[:, 2] - along[:, 1] > SHORTEST_AXIS]:
        touching = across[(across[:, 1] < level + _TOUCHING) & (across[:, 2] > level - _TOUCHING)]
        # The far end of an axis is its right one, or its top one.
        slack = np.where(touching[:, 2] - touching[:, 1] < _LONGEST_TICK, _ARROWHEAD, _TOUCHING)
        touching = touching[
            (touching[:, 0] > start - _TOUCHING - slack * (letter == "y"))
            & (touching[:, 0] < end + _TOUCHING + slack * (letter == "x"))
        ]
        extent = (level, touching[:, 0].min(initial=start), touching[:, 0].max(initial=end))
        for side in (1, -1):
            row = [(numbers[n], gap) for n, gap in _label_row(letter, extent, side, boxes, sizes)]
            # Lines that run on past the labels show that this is a grid line, and those are not its labels.
            beyond = touching[:, 2] - level if (side == 1) == (letter == "x") else level - touching[:, 1]
            if row and (beyond < row[0][1] + 0.5 * row[0][0].size).sum() < min(len(row), len(beyond), 3):
                row = []
            line = _axis_line(letter, extent, side, touching, row)
            if line.labels or (side == 1 and line.short_ticks >= 2):
                lines.append(replace(line, is_bar=_is_bar(extent, along, touching)))
            elif side == 1 and (beyond < _TOUCHING).sum() > 3:
                bare.append(line)
    lines.sort(key=_rank)
    kept, taken = [], set[tuple[int, int]]()
    for line in lines:
        if not taken & (own := {(id(word), line.side) for word in line.labels}):
            kept.append(line)
            taken |= own
    # A panel that shares an axis may show only its grid.
    return kept + [line for line in bare if any(has_same_ticks(line, other) for other in kept)]


def _rank(line: AxisLine) -> tuple[float, ...]:
    return (
        line.is_bar,
        line.is_rough,
        -min(line.short_ticks, 2),
        round(line.label_gap),
        -np.ptp(line.ticks.ends),
    )


def _is_bar(line: tuple[float, float, float], along: Floats, touching: Floats) -> bool:
    """Whether a line has a twin close beside it, to which both its ends are joined."""
    level, start, end = line
    widths = np.abs(along[np.abs(along[:, 1:] - (start, end)).max(axis=1) < 0.2, 0] - level)
    joints = touching[np.minimum(touching[:, 0] - start, end - touching[:, 0]) < 0.2]
    is_joined = np.abs(np.ptp(joints[:, 1:], axis=1) - widths[:, None]) < 0.2
    return bool(
        (
            (widths > 2) & (widths < min(SHORTEST_AXIS, 0.15 * (end - start))) & (is_joined.sum(axis=1) > 1)
        ).any()
    )


def _label_row(
    letter: str, line: tuple[float, float, float], side: int, boxes: Floats, sizes: Floats
) -> list[tuple[int, float]]:
    """The numbers in the nearest row beside a line, each with its distance from the line."""
    level, start, end = line
    along, across = (boxes[:, ::2], boxes[:, 1::2]) if letter == "x" else (boxes[:, 1::2], boxes[:, ::2])
    near, far = np.sort((side if letter == "x" else -side) * (across - level), axis=1).T
    middles = along.mean(axis=1)
    is_beside = (middles > start - 0.6 * sizes) & (middles < end + 0.6 * sizes)
    candidates = np.flatnonzero(is_beside & (near > -0.1 * sizes) & (near < 2.2 * sizes + 6))
    rows = [
        candidates[(near[candidates] < (near[n] + far[n]) / 2 + 0.3 * sizes[n]) & (far[candidates] > near[n])]
        for n in candidates[np.argsort(near[candidates])][:6]
    ]
    return [(int(n), float(near[n])) for n in max(rows, key=len, default=())]


def _axis_line(
    letter: str, line: tuple[float, float, float], side: int, touching: Floats, row: list[tuple[Word, float]]
) -> AxisLine:
    level, start, end = line
    positions, lengths = _tick_lengths(touching)
    is_short = lengths < _LONGEST_TICK
    # One stroke alone does not set the length of a major tick, since it may be part of a marker.
    is_long = lengths >= 0.9 * np.sort(lengths[is_short])[-2:].min(initial=_LONGEST_TICK)
    words = [word for word, _ in row]
    middles = [word.box.centre[0] if letter == "x" else word.middle for word in words]
    reaches = [max(0.45 * word.size, 0.35 * word.box.width * (letter == "x")) for word in words]
    matched = labelled_ticks(positions, is_long, middles, reaches)
    # A label near a corner of the frame need not belong to that corner.
    has_only_corners = all(min(positions[n] - start, end - positions[n]) < _TOUCHING for n in matched)
    if side == 1 and has_only_corners and (plain := _without_ticks(letter, line, row)):
        return plain
    if len(matched) < max(2, 0.6 * len(row)) and not (len(row) == side == 1 and is_short.sum() > 4):
        matched = {}
    matched = _with_true_ends(matched, positions, words, middles)
    indices = sorted(matched)
    is_labelled = np.isin(np.arange(len(positions)), indices)
    # The frame's own sides are no ticks, unless they have a label.
    keep = is_labelled | is_short | (np.minimum(positions - start, end - positions) > _TOUCHING)
    ticks = Ticks(letter, positions[keep], is_long[keep], is_labelled[keep], (start, end), DRAWN_TOLERANCE)
    gap = min(gap for _, gap in row) if matched else 0
    labels = [words[matched[index]] for index in indices]
    return AxisLine(level, side, ticks, int(is_short.sum()), labels, positions[indices], gap)


def _with_true_ends(
    matched: dict[int, int], positions: Floats, words: list[Word], middles: list[float]
) -> dict[int, int]:
    """A tick may lie a hair from the frame's corner. The label there goes to the one that suits the scale."""

    def misfit(pairs: dict[int, int]) -> float:
        places, values = positions[list(pairs)], label_values([words[n] for n in pairs.values()])
        if not np.isfinite(values).all() or len(set(values)) < len(values):
            return np.inf
        axes = (Axis(places, values, is_log) for is_log in possible_scales(values, None))
        return min(float(np.abs(axis.residuals).max()) for axis in axes)

    for corner, tick in ((0, 1), (len(positions) - 1, len(positions) - 2)):
        if len(matched) > 2 and corner in matched and tick not in matched:
            label = matched[corner]
            moved = {tick if n == corner else n: each for n, each in matched.items()}
            is_near = abs(positions[tick] - middles[label]) < 0.3 * words[label].size
            if is_near and misfit(moved) < 0.9 * misfit(matched):
                matched = moved
    return matched


def _without_ticks(
    letter: str, line: tuple[float, float, float], row: list[tuple[Word, float]]
) -> AxisLine | None:
    """A line whose labels stand in place of ticks; None unless they fit a scale and run along most of it."""
    level, start, end = line
    places = {
        (w.glyphs[0].start + w.glyphs[-1].end) / 2 if letter == "x" else w.middle: w
        for w, _ in row
        if not (w.is_upward and letter == "x")
    }
    positions, words = np.array(sorted(places)), [places[at] for at in sorted(places)]
    if len(words) < 3 or np.ptp(positions) < 0.5 * (end - start):
        return None
    # Labels at both ends of the line show by how much each label is off its place.
    shifts = positions[[0, -1]] - (start, end)
    is_exact = (
        np.ptp(shifts) < 0.2 and np.abs(shifts).max() < (0.05 if letter == "x" else 0.15) * words[0].size
    )
    positions = positions - shifts.mean() * is_exact
    every = np.ones(len(words), dtype=bool)
    ticks = Ticks(letter, positions, every, every, (start, end), DRAWN_TOLERANCE)
    if not axis_from_labels(ticks, positions, label_values(words), None):
        return None
    return AxisLine(level, 1, ticks, 0, words, positions, min(gap for _, gap in row), not is_exact)


def _tick_lengths(touching: Floats) -> tuple[Floats, Floats]:
    """Each place where a line is touched, with the length of the tick there, or else of the grid line."""
    touching = touching[np.argsort(touching[:, 0])]
    lengths = touching[:, 2] - touching[:, 1]
    firsts = np.flatnonzero(np.diff(touching[:, 0], prepend=-1e9) > 0.25)
    shortest = [
        first + group.argmin() for first, group in zip(firsts, np.split(lengths, firsts[1:]), strict=False)
    ]
    return touching[shortest, 0], lengths[shortest]
