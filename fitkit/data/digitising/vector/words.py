"""Glyphs joined into words, including letters that the PDF draws as outlines."""

import unicodedata
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.outlines import LARGEST_MARKER, shape_of
from fitkit.data.digitising.vector.page_content import UNREADABLE, Glyph
from fitkit.data.digitising.vector.pdf_paths import Subpath

# The last two are what the multiplication sign becomes in TeX's and Adobe's symbol fonts.
_TIMES = "×·⋅∙£´"
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")


@dataclass(frozen=True)
class Word:
    """Glyphs with no space between them. In `text`, ^ begins a superscript."""

    text: str
    box: Box
    size: float
    glyphs: list[Glyph]
    is_upward: bool = False

    @property
    def order(self) -> int:
        return self.glyphs[0].order

    @property
    def middle(self) -> float:
        """The height of the middle of its first glyph's line, or of the whole word if it reads upwards."""
        first = self.glyphs[0]
        if self.is_upward or first.text == UNREADABLE:
            return self.box.centre[1]
        return first.baseline - 0.33 * first.size


def words_of(glyphs: list[Glyph]) -> list[Word]:
    """The words, from glyphs in drawing order."""
    groups: list[list[Glyph]] = []
    for glyph in glyphs:
        if groups and _continues(groups[-1], glyph):
            groups[-1].append(glyph)
        else:
            groups.append([glyph])
    return [
        Word(_text(g), Box.union(each.box for each in g), max(each.size for each in g), g) for g in groups
    ]


def upward(word: Word) -> Word:
    """A word of upward glyphs, at its place on the page."""
    left, top, right, bottom = word.box
    return replace(word, box=Box(top, -right, bottom, -left), is_upward=True)


def _continues(word: list[Glyph], glyph: Glyph) -> bool:
    last, size = word[-1], max(word[0].size, glyph.size)
    widest = 0.45 if last.text in _TIMES or glyph.text in _TIMES else 0.2
    is_next = last.start - 0.1 * size < glyph.start < last.end + widest * size
    return is_next and not _begins_anew(word, glyph) and abs(glyph.baseline - word[0].baseline) < 0.7 * size


def _begins_anew(word: list[Glyph], glyph: Glyph) -> bool:
    """Whether a glyph begins another label that touches this one."""
    first, last = word[0], word[-1]
    was_raised, is_raised = (first.baseline - each.baseline > 0.2 * first.size for each in (last, glyph))
    if not last.text.isdigit() or glyph.order == last.order:
        return False
    if was_raised or is_raised:
        return glyph.size > 1.1 * last.size and (is_raised or glyph.text.isdigit())
    return glyph.start < last.end - 0.15 * first.size


def _text(glyphs: list[Glyph]) -> str:
    parts, first, was_raised = [], glyphs[0], False
    for glyph in glyphs:
        plain = glyph.text.translate(_RAISED)
        is_raised = plain != glyph.text or (first.baseline - glyph.baseline > 0.2 * first.size)
        parts.append("^" * (is_raised and not was_raised and plain not in "°◦") + plain)
        was_raised = is_raised
    return unicodedata.normalize("NFKC", "".join(parts).replace("´", "×")).replace("−", "-").replace("◦", "°")


def with_drawn_minus_signs(glyphs: list[Glyph], subpaths: list[Subpath]) -> list[Glyph]:
    """Some programs draw a minus sign as a small filled bar. Each one before a digit becomes a glyph."""
    bars = np.array(
        [s.box for s in subpaths if s.fill and not s.stroke and 3.5 * s.box.height < s.box.width < 20]
    ).reshape(-1, 4)
    result = []
    for glyph in glyphs:
        if len(bars) and glyph.text.isdigit():
            gaps, heights = (
                (glyph.start - bars[:, 2]) / glyph.size,
                (glyph.baseline - bars[:, 1]) / glyph.size,
            )
            is_short = bars[:, 2] - bars[:, 0] < glyph.size
            for bar in bars[(gaps > -0.1) & (gaps < 0.3) & (heights > 0.15) & (heights < 0.5) & is_short][:1]:
                result.append(
                    replace(glyph, text="-", box=Box(*bar), start=bar[0] - 0.05 * glyph.size, end=glyph.start)
                )
        result.append(glyph)
    return result


def outline_words(subpaths: list[Subpath]) -> tuple[list[Word], list[Subpath]]:
    """Words drawn as outlines, whose text cannot be read, and the subpaths that are not part of one.

    Letters are small filled outlines drawn one beside the other. Some of them have no marker's shape, and
    a row of equal outlines is a series of markers.
    """
    runs: list[list[int]] = []
    for index, subpath in enumerate(subpaths):
        if subpath.fill and not subpath.stroke and subpath.box.size < LARGEST_MARKER:
            if (
                runs
                and runs[-1][-1] == index - 1
                and _is_beside([subpaths[n] for n in runs[-1][-4:]], subpath)
            ):
                runs[-1].append(index)
            else:
                runs.append([index])
    repeated, words, used = _repeated(subpaths), [], set()
    for run in runs:
        if any(n not in repeated and _is_letter(subpaths[n]) for n in run):
            used.update(run)
            box, first = Box.union(subpaths[n].box for n in run), subpaths[run[0]]
            size = 1.4 * max(subpaths[n].box.height for n in run)
            glyph = Glyph(UNREADABLE, box, box.left, box.right, box.bottom, size, (0, 0, 0), first.order)
            words.append(Word(UNREADABLE, box, size, [glyph]))
    return words, [subpath for n, subpath in enumerate(subpaths) if n not in used]


def _is_letter(subpath: Subpath) -> bool:
    return len(subpath.points) > 5 and shape_of(subpath) is None


def _is_beside(before: list[Subpath], subpath: Subpath) -> bool:
    box = Box.union(each.box for each in before)
    size = max(subpath.box.size, *(each.box.size for each in before))
    is_level = subpath.box.top < box.bottom + 0.1 * size and subpath.box.bottom > box.top - 0.6 * size
    return subpath.fill == before[-1].fill and is_level and box.gap(subpath.box) < 0.7 * size


def _repeated(subpaths: list[Subpath]) -> set[int]:
    """The subpaths in runs of five or more equal ones."""
    forms = [(len(s.points), round(s.box.width, 1), round(s.box.height, 1), s.fill) for s in subpaths]
    runs = (list(run) for _, run in groupby(range(len(forms)), forms.__getitem__))
    return {index for run in runs if len(run) >= 5 for index in run}


def phrase_from(word: Word, words: list[Word], direction: int) -> list[Word]:
    """A word and those that continue its line to the right (+1) or to the left (-1), from left to right."""
    line = [other for other in words if abs(other.middle - word.middle) < 0.55 * word.size]
    line = sorted(
        (other for other in line if direction * (other.box.left - word.box.left) > 0),
        key=lambda other: direction * other.box.left,
    )
    phrase = [word]
    for other in line:
        left, right = (phrase[-1], other)[::direction]
        if left.box.gap(right.box) < 0.9 * word.size and 0 <= right.order - left.glyphs[-1].order <= 1:
            phrase.append(other)
    return phrase[::direction]
