"""Which of a page's markers are the points of one panel, with a warning wherever that is in doubt."""

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.outlines import LARGEST_MARKER
from fitkit.data.digitising.vector.page_content import PageContent
from fitkit.data.digitising.vector.path_markers import Marker
from fitkit.data.digitising.vector.visibility import is_white_box
from fitkit.errors import count

# How far beyond the ends of its axes a panel may have points, as a share of its size.
_OVERHANG = 0.5


def data_markers(
    markers: list[Marker], box: Box, boxes: list[Box], page: PageContent, warnings: list[str]
) -> tuple[list[Marker], list[Marker]]:
    """The points of the panel `box`, and the markers in a box within it. `markers` holds no legend's samples."""
    markers = [m for m in markers if m.box.size < 0.12 * box.size]  # The box of a small legend is no marker.
    insets = [other for other in boxes if other.area < box.area and box.holds(*other.centre)]
    if insets:
        warnings.append("markers within an inset were left out. The inset is a panel of its own.")
    own = [m for m in _with_overhang(markers, box, boxes, warnings) if not _is_in_any(m, insets)]
    boxed = _in_white_boxes(own, box, page)
    if boxed:
        warnings.append(
            f"a box within the axes, which may be an inset or a legend, holds {count(len(boxed), 'marker')}. "
            "Each is left out, and ringed in the picture."
        )
    left_out = set(map(id, boxed))
    own = [marker for marker in own if id(marker) not in left_out]
    if hidden := sum(page.covers.hide(marker.box, marker.last_order) for marker in own):
        warnings.append(
            f"a white box, such as a legend's, hides {count(hidden, 'point')}. Hidden points were read too, "
            "so check that they are data."
        )
    if any(picture.intersection(box).area for picture in page.pictures):
        warnings.append(
            "the axes hold an embedded picture, and any markers in it were not read. If some are missing, "
            "save the page as a PNG at 300 dpi, and digitise that."
        )
    return own, boxed


def _is_in_any(marker: Marker, boxes: list[Box]) -> bool:
    return any(box.grown(0.002 * box.size).holds(*marker.anchors[0]) for box in boxes)


def _with_overhang(markers: list[Marker], box: Box, boxes: list[Box], warnings: list[str]) -> list[Marker]:
    """The markers within the axes, and those beyond their ends that are drawn in one run with them.

    R's axes, and trimmed ones, end at their last tick. Markers farther off may be past a break in an axis.
    """
    inside = {id(marker) for marker in markers if _is_in_any(marker, [box])}
    styles = {marker.style for marker in markers if id(marker) in inside}
    near, beside = box.grown(_OVERHANG * box.size), box.grown(box.size)
    own, strays = [], 0
    for run in _runs(markers):
        is_own_run = any(id(marker) in inside for marker in run)
        is_loose = len(run) > 1 and not any(_is_in_any(marker, boxes) for marker in run)
        for marker in run:
            if id(marker) in inside:
                own.append(marker)
            elif marker.style in styles and not _is_in_any(marker, boxes):
                if is_own_run and near.holds(*marker.anchors[0]):
                    own.append(marker)
                elif (is_own_run or is_loose) and beside.holds(*marker.anchors[0]):
                    strays += 1
    if strays:
        warnings.append(
            f"outside the axes, {count(strays, 'marker')} like those inside could not be read. "
            "A broken axis needs WebPlotDigitizer."
        )
    return own


def _runs(markers: list[Marker]) -> list[list[Marker]]:
    """The markers, grouped where they are drawn one after the other with little or nothing in between."""
    runs: list[list[Marker]] = []
    for marker in markers:
        if not runs or marker.first_order - runs[-1][-1].last_order > 2:
            runs.append([])
        runs[-1].append(marker)
    return runs


def _in_white_boxes(markers: list[Marker], box: Box, page: PageContent) -> list[Marker]:
    """The markers that are drawn on a white rectangle well within the axes, and in no run with the others."""
    inner = box.grown(-1)
    cards = [
        each
        for each in page.subpaths
        if each.box.size > LARGEST_MARKER
        and each.box.area < 0.5 * box.area
        and inner.intersection(each.box) == each.box
        and is_white_box(each)
    ]
    return [
        marker
        for run in _runs(markers)
        if any(
            card.order < run[0].first_order and all(_is_in_any(m, [card.box]) for m in run) for card in cards
        )
        for marker in run
    ]
