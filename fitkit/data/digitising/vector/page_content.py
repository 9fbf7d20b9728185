"""The paths and the glyphs of a PDF page, in points from its top left corner and in drawing order."""

import ctypes
import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from fitkit.data.digitising.documents import MAX_OBJECTS, MAX_SEGMENTS, check_pixels
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.marker_names import Colour
from fitkit.data.digitising.vector.pdf_paths import Placed, Subpath, matrix_of, subpaths_of, text_colours
from fitkit.data.digitising.vector.visibility import Covers, clipped
from fitkit.errors import InputError

UNREADABLE = "\ufffd"
# A picture smaller than this, in points, is a logo or a symbol.
_SMALLEST_PICTURE = 60
_QUARTER_TURN = pdfium.PdfMatrix(0, 1, -1, 0, 0, 0)


@dataclass(frozen=True)
class Glyph:
    """One upright character. `box` is its ink, and `start` and `end` include the space that belongs to it.

    `colour` fills it, and `edge` outlines it.
    """

    text: str
    box: Box
    start: float
    end: float
    baseline: float
    size: float
    colour: Colour | None
    order: int
    edge: Colour | None = None


@dataclass(frozen=True)
class PageContent:
    """What a page draws, after it is turned clockwise by `rotation` degrees.

    `upward_glyphs` read from bottom to top, and are placed as after a further quarter turn about the origin.
    """

    subpaths: list[Subpath]
    glyphs: list[Glyph]
    upward_glyphs: list[Glyph]
    pictures: list[Box]
    covers: Covers
    rotation: int


class PageReader:
    """Reads one page through PDFium. A page over the limits is refused when the reader is made."""

    def __init__(self, page: Any) -> None:
        self._page, self._segments = page, 0
        self._objects: list[Placed] = []
        size = raw.FPDFPage_CountObjects(page)
        handles = [raw.FPDFPage_GetObject(page, n) for n in range(self._allowed(size))]
        self._collect(handles, pdfium.PdfMatrix(), Box(*page.get_bbox()))

    def _allowed(self, more: int) -> int:
        if len(self._objects) + more > MAX_OBJECTS or self._segments > MAX_SEGMENTS:
            raise InputError(
                f"the page is over the limit of {MAX_OBJECTS:,} drawing objects or {MAX_SEGMENTS:,} line "
                "segments. Save the figure as a picture at 300 dpi, and digitise that."
            )
        return more

    def _collect(self, handles: list[Any], outer: Any, within: Box, small_form: Any = None) -> None:
        for handle in handles:
            kind, window = raw.FPDFPageObj_GetType(handle), clipped(handle, outer, within)
            if kind == raw.FPDF_PAGEOBJ_FORM:
                size = self._allowed(raw.FPDFFormObj_CountObjects(handle))
                inner = [raw.FPDFFormObj_GetObject(handle, n) for n in range(size)]
                self._collect(inner, matrix_of(handle).multiply(outer), window, handle if size <= 3 else None)
                continue
            if kind == raw.FPDF_PAGEOBJ_TEXT and not _own_bounds(handle).area:
                continue  # In a formula, a space is an object of its own. It must not part the words.
            self._segments += raw.FPDFPath_CountSegments(handle) if kind == raw.FPDF_PAGEOBJ_PATH else 0
            self._allowed(1)
            self._objects.append(Placed(handle, kind, outer, small_form, window))

    def picture_resolution(self) -> float | None:
        """Pixels per point of the page's widest picture; None where no picture could hold a figure."""
        pictures, width, height = [], ctypes.c_uint(), ctypes.c_uint()
        for placed in (placed for placed in self._objects if placed.kind == raw.FPDF_PAGEOBJ_IMAGE):
            raw.FPDFImageObj_GetImagePixelSize(placed.handle, width, height)
            check_pixels(width.value, height.value)
            matrix = matrix_of(placed.handle).multiply(placed.outer)
            if (length := math.hypot(matrix.a, matrix.b)) > _SMALLEST_PICTURE:
                pictures.append((round(length), width.value / length))
        return max(pictures)[1] if pictures else None

    @cached_property
    def _text(self) -> Any:
        return self._page.get_textpage()

    def text_rotations(self) -> list[int]:
        """The turns that make some digits upright, the most common first, and then no turn."""
        turns: Counter[int] = Counter()
        matrix = raw.FS_MATRIX()
        for index in range(self._text.count_chars()):
            if ord("0") <= raw.FPDFText_GetUnicode(self._text, index) <= ord("9"):
                raw.FPDFText_GetMatrix(self._text, index, matrix)
                angle = 90 * round(math.atan2(matrix.b, matrix.a) / (math.pi / 2))
                turns[(angle - self._page.get_rotation()) % 360] += 1
        return list(dict.fromkeys([*(turn for turn, size in turns.most_common() if size > 3), 0]))

    def content(self, rotation: int) -> PageContent:
        """The page's content after a clockwise turn."""
        left, bottom, right, top = self._page.get_bbox()
        view = {
            0: (1, 0, 0, -1, -left, top),
            90: (0, 1, 1, 0, -bottom, -left),
            180: (-1, 0, 0, 1, right, -bottom),
            270: (0, -1, -1, 0, top, right),
        }[(rotation + self._page.get_rotation()) % 360]
        matrix = pdfium.PdfMatrix(*view)
        subpaths = [
            subpath
            for order, placed in enumerate(self._objects)
            if placed.kind == raw.FPDF_PAGEOBJ_PATH and placed.window.area
            for subpath in subpaths_of(placed, matrix, order)
        ]
        pictures = [
            self._bounds(order, matrix).intersection(Box(*matrix.on_rect(*placed.window)))
            for order, placed in enumerate(self._objects)
            if placed.kind == raw.FPDF_PAGEOBJ_IMAGE and placed.window.area
        ]
        upward = self._glyphs(matrix.multiply(_QUARTER_TURN))
        return PageContent(subpaths, self._glyphs(matrix), upward, pictures, Covers(subpaths), rotation)

    def _glyphs(self, view: Any) -> list[Glyph]:
        texts = {
            ctypes.addressof(placed.handle.contents): order
            for order, placed in enumerate(self._objects)
            if placed.kind == raw.FPDF_PAGEOBJ_TEXT
            and placed.window.area
            and raw.FPDFTextObj_GetTextRenderMode(placed.handle) != raw.FPDF_TEXTRENDERMODE_INVISIBLE
        }
        glyphs, unread = [], set(texts.values())
        for index in range(self._text.count_chars()):
            handle = raw.FPDFText_GetTextObject(self._text, index)
            if handle and (order := texts.get(ctypes.addressof(handle.contents))) is not None:
                unread.discard(order)
                glyphs += _glyph(self._text, index, view, handle, order)
        glyphs += self._overprinted(glyphs, unread, view)
        windows = {order: Box(*view.on_rect(*self._objects[order].window)) for order in texts.values()}
        glyphs = [glyph for glyph in glyphs if glyph.box.gap(windows[glyph.order]) < 0]
        return sorted(glyphs, key=lambda glyph: glyph.order)

    def _overprinted(self, glyphs: list[Glyph], unread: set[int], view: Any) -> list[Glyph]:
        """PDFium skips a glyph that overlaps an equal one just before it, but two markers may well overlap."""
        by_order, copies = {glyph.order: glyph for glyph in glyphs}, []
        for order in unread:
            box = self._bounds(order, view)
            for twin in filter(None, (by_order.get(order - back) for back in range(1, 6))):
                other = self._bounds(twin.order, view)
                is_alone = other.width < 1.5 * twin.box.width
                if is_alone and np.allclose((box.width, box.height), (other.width, other.height), atol=0.01):
                    shift = np.tile(np.subtract(box[:2], other[:2]), 2)
                    colour, edge = text_colours(self._objects[order].handle)
                    copies.append(
                        replace(twin, box=Box(*(twin.box + shift)), colour=colour, order=order, edge=edge)
                    )
                    break
        return copies

    def _bounds(self, order: int, view: Any) -> Box:
        placed = self._objects[order]
        return Box(*placed.outer.multiply(view).on_rect(*_own_bounds(placed.handle)))


def _own_bounds(handle: Any) -> Box:
    sides = [ctypes.c_float() for _ in range(4)]
    raw.FPDFPageObj_GetBounds(handle, *sides)
    return Box(*(side.value for side in sides))


def _glyph(text: Any, index: int, view: Any, handle: Any, order: int) -> list[Glyph]:
    """The character at `index`; nothing if it is blank, invisible or not upright."""
    code, x, y = raw.FPDFText_GetUnicode(text, index), ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetMatrix(text, index, placing := raw.FS_MATRIX())
    matrix = pdfium.PdfMatrix.from_raw(placing).multiply(view)
    if abs(matrix.b) >= 0.05 * matrix.a:
        return []
    box = Box(*view.on_rect(*text.get_charbox(index)))
    sign = chr(code) if code < 0x110000 else UNREADABLE
    colour, edge = text_colours(handle)
    if sign.isspace() or not box.area or not (colour or edge):
        return []
    size = abs(raw.FPDFText_GetFontSize(text, index) * matrix.d)
    if not 0.6 * box.size < size < 15 * box.size:  # A bitmap font has no true size.
        size = 1.4 * box.size
    raw.FPDFText_GetCharOrigin(text, index, x, y)
    start, baseline = view.on_point(x.value, y.value)
    # A minus sign often has a wrong code or none, and losing it would turn an axis round.
    if box.width > 3.5 * box.height and 0.1 < (baseline - box.centre[1]) / size < 0.5:
        sign = "-"
    end = max(view.on_rect(*text.get_charbox(index, loose=True))[2], box.right)
    sign = sign if sign.isprintable() else UNREADABLE
    return [Glyph(sign, box, start, end, baseline, size, colour, order, edge)]
