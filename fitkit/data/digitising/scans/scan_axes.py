"""Calibrating the axes of a scan, with warnings where its labels speak against the given values."""

import numpy as np

from fitkit.data.digitising.end_values import COMPARE_ADVICE, axis_from_ends, ticks_option
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scales import Axis, Ticks
from fitkit.data.digitising.scans.scan_ticks import ScannedSide, scanned_side
from fitkit.data.digitising.scans.straightening import Straightened
from fitkit.data.digitising.settings import FigureSettings
from fitkit.errors import InputError

_DIRECTIONS = {"x": "from left to right", "y": "from bottom to top"}


def scanned_axis(ticks: Ticks, side: ScannedSide, settings: FigureSettings) -> Axis:
    """The axis with the given end values. `side` is where its labels are."""
    letter = ticks.letter
    if (ends := settings.ends(letter)) is None:
        raise InputError(
            "this figure is a scan, and its tick labels are not read. Give the values of the first and the last "
            "labelled tick of each axis, as in --x-ticks 0:10 --y-ticks 1:1000."
        )
    axis = axis_from_ends(ticks, ends, settings.is_log(letter))
    if ticks.is_labelled.sum() + len(ticks.unsure) < 2:
        return axis.warned(
            f"no labels were found {'below' if letter == 'x' else 'left of'} the {letter} axis. If the "
            "figure lies on its side, turn it with --rotate 90 or --rotate 270."
        )
    if not side.has_labels and not axis.warnings:
        return axis.warned(
            f"the labels of the {letter} axis were not clearly told from other ink. {COMPARE_ADVICE}"
        )
    order = _order_of_labels(axis, side)
    # Swapped values suit evenly spaced ticks as well as the right ones, and are commoner than a reversed axis.
    if order < 0 or (order == 0 and ends[0] > ends[1]):
        sense = "falls" if ends[0] > ends[1] else "rises"
        evidence = ", but the lengths of its labels suggest the opposite" if order else ""
        return axis.warned(
            f"with {ticks_option(letter, ends)}, the {letter} axis {sense} {_DIRECTIONS[letter]}"
            f"{evidence}. If the values are swapped, give {ends[1]:g}:{ends[0]:g}."
        )
    return axis


def _order_of_labels(axis: Axis, side: ScannedSide) -> int:
    """1 if the labels are as long as their values' digits make them, -1 if that holds in reverse, and else 0."""
    widths = side.label_widths[:, 1]
    if axis.is_log or len(widths) != len(axis.values) or len(widths) < 3 or np.ptp(widths) < 0.5:
        return 0
    shortest = [f"{value:f}".rstrip("0").rstrip(".") for value in axis.values]
    decimals = max(len(text.partition(".")[2]) for text in shortest)
    padded = [f"{value:.{decimals}f}" for value in axis.values]
    forms = [
        shortest,
        padded,
        [text if value else "0" for text, value in zip(padded, axis.values, strict=True)],
    ]
    lengths = [np.array([len(text) - 0.5 * text.count(".") for text in form]) for form in forms]
    forward, backward = (
        max((np.corrcoef(widths, each[::step])[0, 1] for each in lengths if np.ptp(each)), default=0)
        for step in (1, -1)
    )
    return (
        int(np.sign(forward - backward))
        if max(forward, backward) > 0.85 and abs(forward - backward) > 0.3
        else 0
    )


def second_axis_warnings(figure: Straightened, sides: dict[str, ScannedSide], others: list[Box]) -> list[str]:
    """A warning for labels at the ticks of the top or the right side. `others` are other panels' frames."""
    sentences, frame = [], figure.frame
    for letter, own in sides.items():
        side = scanned_side(figure, letter, is_opposite=True)
        room = 2 * (side.label_gap + 30)
        beside = (
            frame._replace(top=frame.top - room, bottom=frame.top - 20)
            if letter == "x"
            else frame._replace(left=frame.right + 20, right=frame.right + room)
        )
        if (
            _is_scale(side)
            and side.label_height > 0.5 * own.label_height
            and side.label_gap < 2 * own.label_gap + 15
            and not any(box.intersection(beside).area for box in others)
        ):
            where, used = ("top", "bottom") if letter == "x" else ("right", "left")
            sentences.append(
                f"the panel has a second {letter} axis, with labels at the {where}. Every point was read on the "
                f"{used} one, so leave out the series that belong to the other, or calibrate them in WebPlotDigitizer."
            )
    return sentences


def _is_scale(side: ScannedSide) -> bool:
    """Whether the words beside a side are spread along it as labels are, and not set close as in a title."""
    places, widths = side.label_widths.T
    if len(places) < 2 or np.ptp(places) < 0.3 * np.ptp(side.ticks.ends):
        return False
    # The words of a legend meet minor ticks by chance. Labels without ticks show by their even steps.
    is_even = len(places) > 3 and np.ptp(np.diff(places)) < 0.5 * side.label_height
    if not is_even and side.centred <= max(1, 2 * side.stray):
        return False
    extents = side.label_height * (widths if side.ticks.letter == "x" else np.ones(len(widths)))
    return bool(np.median(np.diff(places) - (extents[1:] + extents[:-1]) / 2) > 0.7 * side.label_height)
