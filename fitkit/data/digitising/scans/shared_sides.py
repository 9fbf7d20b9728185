"""Panels that share a side: where a frame is divided, and which labels belong to which panel."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scales import Axis, Ticks
from fitkit.data.digitising.scans.scan_ticks import SideView
from fitkit.data.digitising.scans.straightening import Straightened
from fitkit.data.digitising.scans.strokes import GRID, are_near, grid_lines, ticks_beside

# The narrowest panel, as a share of the frame that it divides.
_NARROWEST = 0.1
# Lines and ticks that are this many pixels apart are at the same place.
_CLOSE = 12


def parts(figure: Straightened, ticks: Ticks, across: Ticks) -> list[Box]:
    """The parts into which copies of one axis divide a frame; none if it is not divided.

    A line across the frame is such a copy if it has the axis's ticks, or if the other axis, `across`, begins anew
    there. A line of a grid does neither.
    """
    view, frame = SideView.of(figure, ticks.letter), figure.frame
    lines, grid = _full_lines(view), grid_lines(view.darkness[view.inside])[:, 0]
    levels = [at for at in lines if _has_ticks(view, round(at), ticks, grid)]
    if not levels and _are_separate_scales(across, _on_other_axis(view, lines, ticks.letter)):
        levels = lines
    if not levels:
        return []
    spans = [
        (first, last)
        for first, last in pairwise([view.inside.start, *levels, view.inside.stop])
        if last - first > _NARROWEST * (view.inside.stop - view.inside.start)
    ]
    if ticks.letter == "x":
        return [frame._replace(top=first, bottom=last) for first, last in spans]
    size = len(view.darkness)
    return [frame._replace(left=size - last, right=size - first) for first, last in spans]


def divider_warnings(figure: Straightened, axes: dict[str, Axis]) -> list[str]:
    """A warning for bare lines that cut the frame into equal parts, as between panels with the same ticks."""
    sentences = []
    for letter, other in ("xy", "yx"):
        view = SideView.of(figure, letter)
        lines, grid = _full_lines(view), grid_lines(view.darkness[view.inside])[:, 0]
        is_grid = ((view.ends[0] + _CLOSE < grid) & (grid < view.ends[1] - _CLOSE)).any()
        if is_grid or not 0 < len(lines) < 4:
            continue
        sizes, axis = np.diff([view.inside.start, *lines, view.inside.stop]), axes[other]
        # A line at 0 or 1 is usually the reference of a deviation or a ratio.
        references = axis.position(np.array([1.0] if axis.is_log else [0.0, 1.0]))
        places = _on_other_axis(view, lines, letter)
        if np.ptp(sizes) < _CLOSE and not are_near(places, references, _CLOSE).all():
            sentences.append(
                f"the frame is cut into {len(sizes)} equal parts, but was read with one {other} axis. If the "
                "parts are panels with their own scales, crop the picture to one of them."
            )
    return sentences


def _full_lines(view: SideView) -> list[float]:
    """The levels of the dark lines that run across the whole frame, beside the axis itself."""
    rows = view.darkness[view.inside, int(view.ends[0]) : int(view.ends[1])]
    is_full = (ndimage.maximum_filter1d(rows, 5, 0) > view.line(view.level)[0]).mean(axis=1) > 0.9
    levels = [
        view.inside.start + (run.start + run.stop) / 2
        for (run,) in ndimage.find_objects(ndimage.label(is_full)[0])
        if _NARROWEST < run.start / len(rows) < 1 - _NARROWEST
    ]
    return [at for at in levels if abs(at - view.level) > _CLOSE]


def _on_other_axis(view: SideView, levels: list[float], letter: str) -> Floats:
    return np.array(levels) if letter == "x" else len(view.darkness) - np.array(levels[::-1])


def _are_separate_scales(ticks: Ticks, borders: Floats) -> bool:
    """Whether the labels are evenly spaced between the borders, but not from one part to the next."""
    labelled = ticks.positions[ticks.is_labelled]
    labelled = labelled[~are_near(labelled, borders, _CLOSE)]
    groups = np.split(labelled, np.searchsorted(labelled, borders))
    # Labels such as 1, 2 and 4 are evenly spaced too, so a logarithmic axis can look divided if it has few.
    if len(groups) < 2 or any(len(each) < 3 or np.ptp(np.diff(each)) > ticks.slack for each in groups):
        return False
    steps = [np.diff(each).mean() for each in groups]
    counts = np.diff(labelled) / steps[0]
    return bool(max(np.ptp(steps), steps[0] * np.abs(counts - counts.round()).max()) > 2 * ticks.slack)


def _has_ticks(view: SideView, level: int, ticks: Ticks, grid: Floats) -> bool:
    own, strokes = (_ticks_at(view, at, grid) for at in (view.level, level))
    # Error bars and markers that touch a line of zero are strokes too, but not of the ticks' length.
    is_alike = (np.abs(strokes[:, None, 0] - own[:, 0]) <= ticks.slack / 2) & (
        np.abs(strokes[:, None, 1] - own[:, 1]) <= 3 + 0.3 * own[:, 1]
    )
    is_inner = ~are_near(ticks.positions, np.array(ticks.ends), 5)
    is_copied = are_near(ticks.positions, strokes[is_alike.any(axis=1), 0], ticks.slack / 2)
    return any(
        is_copied[chosen].sum() >= max(2, 0.6 * chosen.sum())
        for chosen in (is_inner, is_inner & ticks.is_long)
    )


def _ticks_at(view: SideView, level: int, grid: Floats) -> Floats:
    threshold, width = view.line(level)
    strokes = np.vstack([ticks_beside(side, threshold, width) for side in view.beside(level, width)])
    return np.asarray(strokes[(strokes[:, 1] < GRID) & ~are_near(strokes[:, 0], grid, 4)])


def borrowed(own: Ticks, other: Ticks) -> Ticks | None:
    """The ticks of a panel in line with this one, moved to this frame; None if its own ticks are elsewhere."""

    def moved(positions: Floats) -> Floats:
        return np.asarray(np.polyval(np.polyfit(other.ends, own.ends, 1), positions))

    positions = moved(other.positions)
    inner = positions[~are_near(positions, np.array(own.ends), 5)]
    marked = np.setdiff1d(own.positions, [*own.rough, *own.ends])
    if len(marked) > 1 and are_near(inner, marked, own.slack).sum() < 0.5 * min(len(inner), len(marked)):
        return None
    return replace(
        other,
        positions=positions,
        ends=own.ends,
        unsure=tuple(moved(np.array(other.unsure))),
        rough=tuple(moved(np.array(other.rough))),
    )


def with_shared_end(ticks: Ticks, end: int) -> Ticks:
    """The ticks of an axis that continues in another panel, to which a label at that end may belong."""
    is_shared = ticks.is_labelled & (np.abs(ticks.positions - ticks.ends[end]) < 3 * ticks.slack)
    return replace(
        ticks, is_labelled=ticks.is_labelled & ~is_shared, unsure=(*ticks.unsure, *ticks.positions[is_shared])
    )


def is_even(ticks: Ticks) -> bool:
    """Whether the labels are evenly spaced over the whole axis, as those of one scale would be."""
    labelled = ticks.positions[ticks.is_labelled]
    gaps = np.diff(labelled)
    return bool(len(gaps) > 1 and np.ptp(gaps) < ticks.slack and np.ptp(labelled) > 0.7 * np.ptp(ticks.ends))
