"""Text inside a scanned figure: where its words are, and which markers are the samples of its legend."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.ink import components

# The heights that a letter can have, in pixels of the straightened figure.
_LETTER_HEIGHTS = (9, 80)
_MOST_PIECES = 3000


@dataclass(frozen=True)
class Piece:
    """A connected piece of ink. `mask` covers its box."""

    box: Box
    mask: Mask

    @property
    def window(self) -> tuple[slice, slice]:
        return slice(int(self.box.top), int(self.box.bottom)), slice(int(self.box.left), int(self.box.right))

    @property
    def is_dash(self) -> bool:
        """Whether it is one straight stroke."""
        thin, long = np.linalg.eigvalsh(np.cov(np.nonzero(self.mask)))
        return bool(thin < 0.09 * long)


def pieces_of(ink: Mask) -> list[Piece]:
    """The pieces that are larger than specks, the largest first."""
    labels, windows = components(ink)
    areas = np.bincount(labels.ravel())[1:]
    return [
        Piece(Box.of_window(rows, columns), labels[rows, columns] == index + 1)
        for index in np.argsort(-areas)[:_MOST_PIECES]
        if areas[index] >= 10
        for rows, columns in [windows[index]]
    ]


def possible_words(pieces: list[Piece], is_odd: list[bool]) -> list[Box]:
    """Rows of pieces that hold at least two letters on one line. A letter is an odd piece: one that is no marker."""
    small = [
        n
        for n, p in enumerate(pieces)
        if p.box.height < _LETTER_HEIGHTS[1] and p.box.width < 6 * max(p.box.height, 8)
    ]
    if not small:
        return []
    left, top, right, bottom = np.array([pieces[n].box for n in small]).T
    height = bottom - top
    is_letter = np.array([is_odd[n] and not pieces[n].is_dash for n in small]) & (
        height >= _LETTER_HEIGHTS[0]
    )
    is_bar = (
        np.array([is_odd[n] for n in small]) & (height >= _LETTER_HEIGHTS[0]) & (right - left < 0.6 * height)
    )
    taller, shorter = np.maximum.outer(height, height), np.minimum.outer(height, height)
    gap = np.maximum.outer(left, left) - np.minimum.outer(right, right)
    shared = np.minimum.outer(bottom, bottom) - np.maximum.outer(top, top)
    is_level = (np.abs(np.subtract.outer(bottom, bottom)) < 0.12 * taller + 1) & (shorter > 0.6 * taller)
    is_next = (
        (gap < np.where(is_level, 0.8, 0.45) * taller) & (gap > -0.3 * taller) & (shared > 0.55 * shorter)
    )
    _, groups = connected_components(is_next, directed=False)
    words = []
    for group in np.unique(groups[is_letter]):
        members = np.flatnonzero(groups == group)
        signs = members[(is_letter | is_bar)[members]]
        on_line = signs[is_level[np.ix_(signs, signs)].sum(axis=1) > 1]
        if is_letter[on_line].any() and len(on_line) >= 0.3 * len(members):
            upper, lower = np.quantile(top[on_line], 0.25), np.median(bottom[on_line])
            middle = (top + bottom)[members] / 2
            members = members[(middle > upper) & (middle < lower)]
            words.append(Box(left[members].min(), float(upper), right[members].max(), float(lower)))
    odd = [pieces[n].box for n in small if is_odd[n]]
    return list(dict.fromkeys(_with_neighbours(word, odd) for word in words))


def _with_neighbours(word: Box, odd: list[Box]) -> Box:
    """A word with the single letters, signs and subscripts that continue its line, as in "L = 5 cm"."""
    height = word.height
    for box in sorted(
        (box for box in odd if word.top < box.centre[1] < word.bottom + 0.3 * height), key=word.gap
    ):
        # Letters that touch each other form one wide piece.
        is_level = max(abs(box.top - word.top), abs(box.bottom - word.bottom)) < 0.2 * height
        is_text = box.size < 1.7 * height or (is_level and box.left > word.left)
        if (
            is_text
            and max(box.left - word.right, word.left - box.right) < (1.2 if is_level else 0.85) * height
        ):
            word = word._replace(left=min(word.left, box.left), right=max(word.right, box.right))
    return word


def legend_rows(
    centres: Floats, size: float, words: list[Box], ink: Mask
) -> tuple[dict[int, Box], list[int]]:
    """The markers that are a legend's samples, each with its row, and those that only may be.

    Samples have text beside them, and stand in a column or a row at the same distance from their text.
    """
    samples: dict[int, Box] = {}
    unsure = []
    for side in (1, -1):
        beside = _text_beside(centres, size, words, side)
        for n, (gap, word) in beside.items():
            x, y = centres[n]
            is_aligned = any(
                other != word
                and abs(other_gap - gap) < 0.35 * word.height + 2
                and (
                    (abs(centres[m][0] - x) < 0.25 * size and abs(centres[m][1] - y) < 7 * word.height)
                    or abs(centres[m][1] - y) < 0.25 * size
                )
                for m, (other_gap, other) in beside.items()
            )
            if is_aligned:
                samples.setdefault(n, _row(centres[n], size, word, words, side))
            elif side == 1 and gap < 0.5 * size + 3.4 * word.height:
                unsure.append(n)
    _extend_columns(samples, centres, size, ink)
    return samples, [n for n in unsure if n not in samples]


def to_end_of_text(row: Box, ink: Mask) -> Box:
    """A legend's row, continued to the right up to a gap. A digit after a decimal point may not count as a word."""
    band = ink[max(int(row.top + 0.2 * row.height), 0) : int(row.bottom - 0.2 * row.height)]
    margin, right = 0.25 * row.height, row.right
    for column in np.flatnonzero(band.sum(axis=0) > 1).tolist():
        if right - margin < column < min(right + 1.2 * margin, row.right + 3 * row.height):
            right = column + margin
    return row._replace(right=right)


def _text_beside(centres: Floats, size: float, words: list[Box], side: int) -> dict[int, tuple[float, Box]]:
    found = {}
    for n, (x, y) in enumerate(centres):
        level = [word for word in words if abs(word.centre[1] - y) < 0.45 * word.height]
        gaps = [(word.left - x if side == 1 else x - word.right, word) for word in level]
        if near := [(gap, word) for gap, word in gaps if 0.4 * size < gap < size + 4.5 * word.height]:
            found[n] = min(near)
    return found


def _row(centre: Floats, size: float, word: Box, words: list[Box], side: int) -> Box:
    row = Box.union([Box(*centre, *centre).grown(0.7 * size), word])
    for other in sorted(words, key=lambda other: side * other.left):
        if abs(other.centre[1] - word.centre[1]) < 0.5 * word.height and other.gap(row) < 1.6 * word.height:
            row = Box.union([row, other])
    return row.grown(0.3 * word.height)


def _extend_columns(samples: dict[int, Box], centres: Floats, size: float, ink: Mask) -> None:
    """Add the markers that continue a legend's column and have ink where its text is, such as a single digit."""
    queue = list(samples)
    while queue:
        (x, y), row = centres[known := queue.pop()], samples[known]
        steps = np.abs(centres[:, 1] - y)
        for n in np.flatnonzero(
            (np.abs(centres[:, 0] - x) < 0.2 * size) & (steps > 0.9 * size) & (steps < 1.7 * row.height)
        ):
            shift = centres[n][1] - y
            band = ink[max(int(y + shift - 0.3 * size), 0) : int(y + shift + 0.3 * size)]
            text = (
                band[:, int(x + size) : int(row.right)]
                if row.centre[0] > x
                else band[:, max(int(row.left), 0) : max(int(x - size), 0)]
            )
            is_in_step = any(abs(abs(centres[m][1] - y) - steps[n]) < 0.2 * size for m in samples)
            if n not in samples and is_in_step and text.any(axis=0).sum() > 0.3 * size:
                samples[int(n)] = Box(row.left, row.top + shift, row.right, row.bottom + shift)
                queue.append(int(n))
