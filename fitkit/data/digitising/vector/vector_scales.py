"""Calibrating the axes of a vector panel from their labels, or from the values that the user gives."""

from dataclasses import replace

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.end_values import axis_from_ends
from fitkit.data.digitising.scales import Axis, axis_from_labels, borrowed_labels_note, share_explained
from fitkit.data.digitising.settings import FigureSettings
from fitkit.data.digitising.vector.axis_lines import AxisLine, has_same_ticks
from fitkit.data.digitising.vector.end_labels import end_label, has_factor_in_title
from fitkit.data.digitising.vector.frames import Frame
from fitkit.data.digitising.vector.page_content import UNREADABLE
from fitkit.data.digitising.vector.tick_labels import (
    doubtful_label,
    label_value,
    label_values,
    shown_decimal_mark,
    suffixes,
)
from fitkit.data.digitising.vector.words import Word
from fitkit.errors import InputError, listing


def calibrated(
    letter: str,
    frame: Frame,
    frames: list[Frame],
    words: list[Word],
    settings: FigureSettings,
    notes: list[str],
) -> Axis:
    """One axis of a panel, in points of the page. How it was read is added to `notes`."""
    owner = frame if getattr(frame, letter).labels else _sharing(letter, frame, frames) or frame
    line: AxisLine = getattr(owner, letter)
    if owner is not frame:
        notes.append(borrowed_labels_note(letter))
    mark = shown_decimal_mark(line.labels) or shown_decimal_mark(owner.x.labels + owner.y.labels)
    readings = [axis for each in mark or ".," if (axis := _from_labels(line, each, settings.is_log(letter)))]
    if ends := settings.ends(letter):
        axis = _with_doubts_of_place(axis_from_ends(line.ticks, ends, settings.is_log(letter)), line)
        slack = 0.01 * abs(np.diff(axis.values)).min()
        if readings and not any(
            np.allclose(r.value(axis.positions), axis.values, 0.02, slack) for r in readings
        ):
            labels = f"{line.labels[0].text} to {line.labels[-1].text}"
            return axis.warned(
                f"--{letter}-ticks was used, but it differs from the printed labels, {labels}."
            )
        return axis
    if not readings:
        raise InputError(_refusal(line))
    axis = _with_doubts_of_place(readings[0], line)
    if len(readings) > 1 and (text := doubtful_label(line.labels)):
        axis = axis.warned(
            f"the label {text} of the {letter} axis was read as {label_value(text):g}. If it means "
            f"{label_value(text, decimal_mark=','):g}, give the values of the ticks with --{letter}-ticks."
        )
    if (letters := suffixes(line.labels)) == ["k"]:
        notes.append(f"the k in the labels of the {letter} axis was read as a thousand.")
    elif letters:
        axis = axis.warned(
            f"the labels of the {letter} axis end in {listing(map(repr, letters))}, which was taken as a unit. "
            f"If it is a factor, give the values of the ticks with --{letter}-ticks."
        )
    if found := end_label(line, owner, frames, words):
        text, factor, offset = found
        axis = replace(axis, values=axis.values * factor + offset)
        notes.append(f"the {text} at the end of the {letter} axis was applied to its labels.")
    elif has_factor_in_title(line, owner.box, words):
        axis = axis.warned(
            f"a power of ten is printed beside the {letter} axis. It was not applied to the labels."
        )
    if (axis.values[-1] < axis.values[0]) == (letter == "x"):
        return axis.warned(
            f"the {letter} axis was read as running backwards. Check its values in the picture."
        )
    return axis


def _with_doubts_of_place(axis: Axis, line: AxisLine) -> Axis:
    if not line.is_rough:
        return axis
    return axis.warned(
        f"the {line.ticks.letter} axis has no ticks, so it was calibrated at the middles of its labels. These "
        f"can be off by {15 * line.labels[0].size / np.ptp(line.ticks.ends):.1g} % of the axis."
    )


def _sharing(letter: str, frame: Frame, frames: list[Frame]) -> Frame | None:
    """The nearest labelled panel whose ticks on this axis are at exactly the same places."""
    alike = [other for other in frames if has_same_ticks(getattr(frame, letter), getattr(other, letter))]
    return min(alike, key=lambda other: other.box.gap(frame.box), default=None)


def _from_labels(line: AxisLine, decimal_mark: str, is_log: bool | None) -> Axis | None:
    if len(line.labels) < 2:
        return None
    values = label_values(line.labels, decimal_mark)
    is_power = np.array(["^" in word.text for word in line.labels])
    if is_log is None and len(values) == 2 and all(word.text.startswith("10^") for word in line.labels):
        is_log = True
    fits = (axis_from_labels(line.ticks, positions, values, is_log) for positions in _label_places(line))
    axis = max(filter(None, fits), key=lambda axis: round(share_explained(axis, line.ticks), 1), default=None)
    # Between the powers of ten, some axes label the minor ticks with their leading digit alone.
    if axis is None and is_power.sum() > 1 and np.isin(values[~is_power], range(2, 10)).all():
        return axis_from_labels(line.ticks, line.label_positions[is_power], values[is_power], True)
    return axis


def _label_places(line: AxisLine) -> list[Floats]:
    """The ticks that the labels may belong to. Where long ticks are close together, a label has several."""
    ticks, first = line.ticks.positions[line.ticks.is_long], line.labels[0]
    middles = np.array(
        [word.box.centre[0] if line.ticks.letter == "x" else word.middle for word in line.labels]
    )
    offsets = ticks[np.abs(ticks - middles[0]) < 0.45 * first.size] - middles[0]
    shifted = [ticks[np.abs(ticks - (middles + offset)[:, None]).argmin(axis=1)] for offset in offsets]
    return [line.label_positions, *(places for places in shifted if len(set(places)) == len(places))]


def _refusal(line: AxisLine) -> str:
    letter, texts = line.ticks.letter, [word.text for word in line.labels]
    advice = f"Give the values of its first and last labelled tick, as in --{letter}-ticks 0:10."
    if UNREADABLE in texts:
        return (
            "the tick labels are drawn as outlines, and cannot be read. Give the values of the first and last "
            "labelled tick of each axis, as in --x-ticks 0:10 --y-ticks 1:1000."
        )
    if len(texts) < 2:
        return f"the {letter} axis has fewer than two labels that can be read. {advice}"
    return (
        f"the labels of the {letter} axis, {listing(texts, 12)}, fit neither a linear nor a logarithmic scale, or "
        f"not the one that was stated. If they were misread: {advice} A broken axis needs WebPlotDigitizer."
    )
