"""The panels of a scan: which outlines are figures, and how they lie to each other."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PIL import Image

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.panel import Panel, PanelContent
from fitkit.data.digitising.scales import Ticks, borrowed_labels_note
from fitkit.data.digitising.scans.frame_search import Outline, corners_of, outline_searches
from fitkit.data.digitising.scans.ink import plain_if_grey
from fitkit.data.digitising.scans.scan_axes import scanned_axis, second_axis_warnings
from fitkit.data.digitising.scans.scan_reading import read_scan
from fitkit.data.digitising.scans.scan_ticks import ScannedSide, scanned_side
from fitkit.data.digitising.scans.shared_sides import (
    borrowed,
    divider_warnings,
    is_even,
    parts,
    with_shared_end,
)
from fitkit.data.digitising.scans.straightening import Straightened, projected, straightened
from fitkit.data.digitising.settings import FigureSettings
from fitkit.errors import count

_MOST_OUTLINES = 40
# In pixels of the straightened figure: frames this close leave no room for labels, and sides this close are in line.
_NO_ROOM = 60
_IN_LINE = 15


@dataclass(frozen=True, eq=False)
class _ScannedPanel:
    """A straightened frame with its two axes. `is_divided` says that its parts are panels too."""

    outline: Outline
    figure: Straightened
    sides: dict[str, ScannedSide]
    is_divided: bool = False
    is_inset: bool = False

    def box_of(self, other: "_ScannedPanel") -> Box:
        """Where another panel's frame is in this one's straightened figure."""
        return Box.around(
            projected(other.outline.corners, self.outline.corners, corners_of(self.figure.frame))
        )


def scan_panels(picture: Image.Image, enlargement: float) -> list[Panel]:
    """The panels in a picture, which is `enlargement` times as large as the scan that it was made from."""
    picture = plain_if_grey(picture)
    found: list[_ScannedPanel] = []
    for outlines in outline_searches(picture.convert("L")):
        if figures := _figures(picture, outlines[:_MOST_OUTLINES]):
            found = [part for figure in figures for part in _divided(picture, figure)]
            break
    return [
        Panel(
            "scan",
            Box(*(np.array(panel.outline.box) / (picture.size * 2))),
            "scanned, all parts of the frame as one panel" if panel.is_divided else "scanned",
            partial(_read, panel, [each for each in found if not each.is_divided], enlargement),
        )
        for panel in found
        if not panel.is_inset
    ]


def _measured(picture: Image.Image, outline: Outline) -> _ScannedPanel:
    figure = straightened(picture, outline)
    return _ScannedPanel(outline, figure, {letter: scanned_side(figure, letter) for letter in "xy"})


def _figures(picture: Image.Image, outlines: list[Outline]) -> list[_ScannedPanel]:
    """The outlines that have ticks and labels, and those that use the labels of a figure in line with them."""
    figures: list[_ScannedPanel] = []
    unlabelled = []
    for outline in outlines:
        box = outline.box
        around = [each for each in figures if box.intersection(each.outline.box).area > 0.3 * box.area]
        if any(box.area > 0.5 * each.outline.box.area for each in around):
            continue
        panel = _measured(picture, outline)
        x, y = panel.sides.values()
        if min(len(x.ticks.positions), len(y.ticks.positions)) < 2:
            continue
        # A table, a legend or a few stray lines may have words beside one side, but hardly beside both.
        is_doubtful = around or not outline.has_axes or outline.is_apart or (x.is_grid and y.is_grid)
        is_labelled = max(x.ticks.is_labelled.sum(), y.ticks.is_labelled.sum()) >= 2
        if (x.has_labels and y.has_labels) if is_doubtful else is_labelled:
            if all(_is_inset(panel, each) for each in around):
                figures.append(replace(panel, is_inset=bool(around)))
        elif not around:
            unlabelled.append(panel)
    for panel in unlabelled:
        is_free = all(panel.outline.box.gap(each.outline.box) > -_IN_LINE for each in figures)
        if is_free and all(_labelled(panel, letter, figures) for letter in "xy"):
            figures.append(panel)
    return figures


def _is_inset(panel: _ScannedPanel, host: _ScannedPanel) -> bool:
    """An inset has ticks of its own, unlike a part of the grid, and room for its labels inside the frame."""
    box, frame = host.box_of(panel), host.figure.frame
    has_room = box.left > frame.left + _IN_LINE and box.bottom < frame.bottom - _IN_LINE
    return has_room and not any(side.is_grid for side in panel.sides.values())


def _divided(picture: Image.Image, panel: _ScannedPanel) -> list[_ScannedPanel]:
    """The panels within one frame. Where one scale may as well run through all, the whole is offered too."""
    for letter, other in () if panel.is_inset else ("xy", "yx"):
        if boxes := parts(panel.figure, panel.sides[letter].ticks, panel.sides[other].ticks):
            frame = corners_of(panel.figure.frame)
            outlines = [Outline(projected(corners_of(box), frame, panel.outline.corners)) for box in boxes]
            found = [each for outline in outlines for each in _divided(picture, _measured(picture, outline))]
            return found + [replace(panel, is_divided=True)] * (
                len(found) == 2 and is_even(panel.sides[other].ticks)
            )
    return [panel]


def _in_line(
    panel: _ScannedPanel, letter: str, panels: list[_ScannedPanel]
) -> list[tuple[float, _ScannedPanel]]:
    """The panels whose axis has the same extent, with their gaps. Those on the side of its labels are positive."""
    frame, found = panel.figure.frame, []
    along = [0, 2] if letter == "x" else [1, 3]
    for other in panels:
        box = panel.box_of(other)
        if np.abs(np.subtract(box, frame)[along]).max() < _IN_LINE and box.gap(frame) > -_IN_LINE:
            is_beyond = box.top > frame.top if letter == "x" else box.left < frame.left
            found.append((max(box.gap(frame), 1) * (1 if is_beyond else -1), other))
    return sorted(found, key=lambda pair: pair[0])


def _labelled(
    panel: _ScannedPanel, letter: str, panels: list[_ScannedPanel]
) -> tuple[Ticks, _ScannedPanel] | None:
    """The labelled ticks of an axis, and the panel that has the labels: this one, or one in line with it."""
    ticks = panel.sides[letter].ticks
    beyond = [(gap, other) for gap, other in _in_line(panel, letter, panels) if gap > 0]
    if panel.sides[letter].has_labels and not (beyond and beyond[0][0] < _NO_ROOM):
        for gap, _ in _in_line(panel, "y" if letter == "x" else "x", panels):
            if abs(gap) < _NO_ROOM / 2:
                ticks = with_shared_end(ticks, int((gap > 0) == (letter == "y")))
        return ticks, panel
    if (
        beyond
        and (theirs := _labelled(beyond[0][1], letter, panels))
        and (moved := borrowed(ticks, theirs[0]))
    ):
        return moved, theirs[1]
    return None


def _read(
    panel: _ScannedPanel, panels: list[_ScannedPanel], enlargement: float, settings: FigureSettings
) -> PanelContent:
    figure, axes, notes = panel.figure, [], []
    for letter, side in panel.sides.items():
        ticks, owner = _labelled(panel, letter, panels) or (side.ticks, panel)
        axes.append(scanned_axis(ticks, owner.sides[letter], settings))
        if owner is not panel:
            notes.append(borrowed_labels_note(letter))
    width = min(side.line_width for side in panel.sides.values())
    content = read_scan(figure, axes[0], axes[1], width, figure.scale * enlargement)
    others = [panel.box_of(other) for other in panels if other is not panel and not panel.is_divided]
    others = [box for box in others if not box.holds(*figure.frame.centre) or box.area < figure.frame.area]
    warnings = second_axis_warnings(figure, panel.sides, others)
    if not panel.is_divided:
        warnings += divider_warnings(figure, {"x": content.x, "y": content.y})
    if panel.outline.is_apart:
        warnings.append(
            "the axes do not touch. Markers beyond the right end of the x axis, or above the y axis, are not "
            "looked for. Check the picture for any."
        )
    content = replace(content, warnings=warnings + content.warnings, notes=content.notes + notes)
    return _without(content, others)


def _without(content: PanelContent, frames: list[Box]) -> PanelContent:
    """Leave out the points that lie in an inset or in the next panel. One on a shared side stays."""

    def are_own(pixels: Floats) -> Mask:
        return np.array([not any(box.grown(-6).holds(*at) for box in frames) for at in pixels], dtype=bool)

    series, left_out = [], 0
    for each in content.series:
        keep = are_own(each.pixels)
        left_out += int((~keep).sum())
        if keep.any():
            series.append(replace(each, pixels=each.pixels[keep], uncertainties=each.uncertainties[keep]))
    sentence = f"left out {count(left_out, 'marker')} inside the frame of an inset or of another panel."
    doubtful = content.doubtful[are_own(content.doubtful)]
    return replace(
        content, series=series, doubtful=doubtful, warnings=content.warnings + [sentence] * bool(left_out)
    )
