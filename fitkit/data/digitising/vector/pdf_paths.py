"""The geometry and the colours of the objects that PDFium finds on a page."""

import ctypes
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from fitkit._util.arrays import Floats
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.marker_names import Colour

WHITE: Colour = (255, 255, 255)


@dataclass(frozen=True)
class Subpath:
    """One connected outline. For a curve, `points` has its ends and its middle.

    `order` counts the page's objects. `origin` is the origin of the small reusable object that holds the outline.
    `cover` is the part of its box that is not cropped, if it is filled with opaque white.
    """

    points: Floats
    box: Box
    is_curved: bool
    is_closed: bool
    fill: Colour | None
    stroke: Colour | None
    order: int
    origin: tuple[float, float] | None
    cover: Box | None


@dataclass(frozen=True)
class Placed:
    """An object, the matrix of the forms around it, and the form that holds it if that holds little else.

    `window` is the part of the page to which the object is cropped.
    """

    handle: Any
    kind: int
    outer: Any
    small_form: Any
    window: Box


def matrix_of(handle: Any) -> Any:
    """An object's own transformation."""
    raw.FPDFPageObj_GetMatrix(handle, matrix := raw.FS_MATRIX())
    return pdfium.PdfMatrix.from_raw(matrix)


def colour_of(handle: Any, getter: Any) -> Colour | None:
    """The fill or stroke colour; None where it is fully transparent."""
    red, green, blue, alpha = parts = [ctypes.c_uint() for _ in range(4)]
    if not getter(handle, *parts):
        return 0, 0, 0
    return (red.value, green.value, blue.value) if alpha.value else None


def text_colours(handle: Any) -> tuple[Colour | None, Colour | None]:
    """The colours that fill and outline a text. R draws hollow circles as the outline of a filled character."""
    mode = raw.FPDFTextObj_GetTextRenderMode(handle)
    is_hollow = mode == raw.FPDF_TEXTRENDERMODE_STROKE
    has_edge = is_hollow or mode == raw.FPDF_TEXTRENDERMODE_FILL_STROKE
    return (
        None if is_hollow else colour_of(handle, raw.FPDFPageObj_GetFillColor),
        colour_of(handle, raw.FPDFPageObj_GetStrokeColor) if has_edge else None,
    )


def _paint(placed: Placed, getter: Any) -> Colour | None:
    """An outline in a reusable object inherits its colour, and PDFium then reports black."""
    own = colour_of(placed.handle, getter)
    return colour_of(placed.small_form, getter) if placed.small_form and own == (0, 0, 0) else own


def _is_opaque(handle: Any) -> bool:
    parts = [ctypes.c_uint() for _ in range(4)]
    return not raw.FPDFPageObj_GetFillColor(handle, *parts) or parts[3].value == 255


def subpaths_of(placed: Placed, view: Any, order: int) -> Iterator[Subpath]:
    """The visible outlines of a path. `view` maps the page's coordinates to those of the result."""
    is_filled, is_stroked = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(placed.handle, is_filled, is_stroked)
    fill = _paint(placed, raw.FPDFPageObj_GetFillColor) if is_filled.value else None
    stroke = _paint(placed, raw.FPDFPageObj_GetStrokeColor) if is_stroked.value else None
    outer = placed.outer.multiply(view)
    matrix, origin = (
        matrix_of(placed.handle).multiply(outer),
        (outer.e, outer.f) if placed.small_form else None,
    )
    window = Box(*view.on_rect(*placed.window))
    is_opaque = fill == WHITE and all(map(_is_opaque, filter(None, (placed.handle, placed.small_form))))
    for corners, is_curved in _outlines(placed.handle) if fill or stroke else ():
        points = np.array(corners) @ [[matrix.a, matrix.b], [matrix.c, matrix.d]] + (matrix.e, matrix.f)
        box = Box.around(points)
        is_closed = len(points) > 2 and (bool(fill) or math.dist(points[0], points[-1]) < 0.02 * box.size)
        if 0 < box.size < 1e6 and (is_closed or stroke) and box.gap(window) <= 1:
            cover = box.intersection(window) if is_opaque else None
            yield Subpath(
                points, box, is_curved, is_closed, fill if is_closed else None, stroke, order, origin, cover
            )


def _outlines(path: Any) -> Iterator[tuple[list[Any], bool]]:
    """Each subpath's points, and whether it has curves. PDFium repeats the first point of a closed one."""
    points: list[Any] = []
    x, y, curve_points = ctypes.c_float(), ctypes.c_float(), 0
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO and points:
            yield points, curve_points > 0
            points, curve_points = [], 0
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        points.append((x.value, y.value))
        curve_points += kind == raw.FPDF_SEGMENT_BEZIERTO
        if kind == raw.FPDF_SEGMENT_BEZIERTO and curve_points % 3 == 0 and len(points) > 3:
            points[-3:-1] = [
                tuple((a + 3 * (b + c) + d) / 8 for a, b, c, d in zip(*points[-4:], strict=True))
            ]
    if points:
        yield points, curve_points > 0
