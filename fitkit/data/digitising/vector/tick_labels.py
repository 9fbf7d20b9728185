"""The numbers that tick labels stand for."""

import math
import re

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.words import Word

# A multiplication sign often has a wrong code, so any odd sign before a power of ten is one.
TIMES = r"[^\s\dA-Za-wyz.,+\-(\[/=]"
_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_POWER = re.compile(
    rf"(?:(?P<factor>{_PLAIN}) ?{TIMES} ?|(?P<sign>-))?(?P<base>10|2)\^(?P<power>[-+]?\d{{1,2}}(?:\.\d+)?)"
)
# A number whose one mark may be a decimal mark or may separate thousands, and one where it does separate them.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SUFFIX = re.compile(r"(?<=\d) ?(%|°?[^\W\d_π]{1,3}|°)$")
# The widest space within a label, in font sizes.
_WIDEST_SPACE = 0.36


def label_value(text: str, *, decimal_mark: str = ".") -> float | None:
    """The number that a label stands for: 0.5, 0,5, 1,000, 1e-3, 10^2, 2×10^3 or 5k. None for other text.

    `decimal_mark` decides only a label such as 1,500.
    """
    unit, text = _suffix(text), _number(text)
    either, grouped = _EITHER.fullmatch(text), _GROUPED.fullmatch(text)
    if grouped and not (either and either[1] == decimal_mark):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if power := _POWER.fullmatch(text):
        factor = float(power["factor"] or (-1 if power["sign"] else 1))
        return factor * math.pow(float(power["base"]), float(power["power"]))
    return float(text) * (1000 if unit == "k" else 1) if re.fullmatch(_PLAIN, text) else None


def _suffix(text: str) -> str:
    return found[1] if (found := _SUFFIX.search(text)) else ""


def _number(text: str) -> str:
    text = re.sub("^- ", "-", re.sub("[–—‐]", "-", _SUFFIX.sub("", text)))
    return text if "^" in text else text.replace("·", ".")


def label_values(labels: list[Word], decimal_mark: str = ".") -> Floats:
    """The values of an axis's labels."""
    return np.array([label_value(word.text, decimal_mark=decimal_mark) for word in labels], dtype=float)


def suffixes(labels: list[Word]) -> list[str]:
    """The letters after the numbers of an axis, which may be a unit or a prefix."""
    return sorted({_suffix(word.text) for word in labels} - {"", "%", "°"})


def shown_decimal_mark(labels: list[Word]) -> str | None:
    """The decimal mark, if the labels show which one it is."""
    marks = set()
    for text in (_number(word.text) for word in labels):
        if not _EITHER.fullmatch(text):
            grouped = _GROUPED.fullmatch(text)
            thousands = grouped[1] if grouped else ""
            marks |= {mark for mark in ".," if mark in text and mark != thousands}
            marks |= {".": {","}, ",": {"."}}.get(thousands, set())
    return marks.pop() if len(marks) == 1 else None


def doubtful_label(labels: list[Word]) -> str | None:
    """A label that could well mean a thousand times more or less than it does with a decimal point.

    Beside a plain 0, the comma of 5,000 separates thousands. Labels such as 1.005 would be odd thousands.
    """
    texts = [_number(word.text) for word in labels]
    either = [text for text in texts if _EITHER.fullmatch(text)]
    if either and (len(either) == len(texts) if "," in either[0] else all(t.endswith("00") for t in either)):
        return either[0]
    return None


def with_whole_labels(words: list[Word]) -> list[Word]:
    """The words, with the parts of a label such as "10 000", "- 5" or "20 %" joined."""
    result: list[Word] = []
    for word in words:
        if result and _continues_label(last := result[-1], word):
            box = Box.union((last.box, word.box))
            result[-1] = Word(f"{last.text} {word.text}", box, last.size, last.glyphs + word.glyphs)
        else:
            result.append(word)
    return result


def _continues_label(last: Word, word: Word) -> bool:
    end = last.glyphs[-1]
    gap = (word.glyphs[0].start - end.end) / last.size
    # Crowded labels, such as 100 and 200, are separate objects. A thin space may also part one label in two.
    most = int(0.15 < gap < 0.22) if word.text.isdigit() and last.text[-1].isdigit() else 2
    return (
        abs(gap) < _WIDEST_SPACE
        and abs(word.middle - last.middle) < 0.2 * last.size
        and word.order - end.order <= most
        and label_value(f"{last.text} {word.text}") is not None
    )
