"""Markers that a PDF draws as characters of a font."""

import unicodedata
from collections import defaultdict
from itertools import groupby
from typing import Any

from fitkit.data.digitising.marker_names import Colour, marker_name
from fitkit.data.digitising.vector.page_content import Glyph
from fitkit.data.digitising.vector.path_markers import Marker
from fitkit.data.digitising.vector.pdf_paths import WHITE
from fitkit.data.digitising.vector.words import words_of

_GLYPH_SHAPES = {"+": "plus", "×": "cross", "x": "cross", "*": "asterisk", **dict.fromkeys("o•◦", "circle")}


def glyph_markers(glyphs: list[Glyph]) -> tuple[list[Marker], list[Glyph]]:
    """Glyphs that serve as markers, and the others.

    A marker is a geometric symbol, or any sign but a digit that is drawn several times in a row at scattered
    places. The same sign standing alone elsewhere is its sample in the legend.
    """
    used, scattered = set[int](), set[Any]()
    for style, members in groupby(glyphs, _glyph_style):
        run = list(members)
        is_scattered = (
            len({round(glyph.box.top) for glyph in run}) > 2 and len({round(g.box.left) for g in run}) > 2
        )
        if (is_scattered and not run[0].text.isdigit()) or (
            "\u25a0" <= run[0].text <= "\u27bf" and run[0].text != "◦"
        ):
            used.update(map(id, run))
            scattered.add(style)
    alone = defaultdict(list)
    for word in words_of([glyph for glyph in glyphs if id(glyph) not in used]) if scattered else ():
        if len(word.glyphs) == 1:
            alone[_glyph_style(word.glyphs[0])].append(id(word.glyphs[0]))
    used.update(each for style in scattered for each in alone[style])
    markers = [
        Marker(_glyph_style(g), _glyph_name(g), _colour(g), g.box, [g.box.centre], g.order, g.order)
        for g in glyphs
        if id(g) in used
    ]
    return markers, [glyph for glyph in glyphs if id(glyph) not in used]


def _glyph_style(glyph: Glyph) -> Any:
    return glyph.text, glyph.colour, glyph.edge, round(glyph.box.width / glyph.size, 1)


def _glyph_name(glyph: Glyph) -> str:
    official = unicodedata.name(glyph.text[0], "").casefold()
    shapes = (shape for shape in ("circle", "square", "diamond", "triangle", "star") if shape in official)
    shape = _GLYPH_SHAPES.get(glyph.text) or next(shapes, "marker") + " down" * ("down-pointing" in official)
    is_hollow = "white" in official or (glyph.edge is not None and glyph.colour in (None, WHITE))
    return marker_name(shape, "hollow" if is_hollow else "filled" * ("black" in official), _colour(glyph))


def _colour(glyph: Glyph) -> Colour:
    return next((colour for colour in (glyph.colour, glyph.edge) if colour and colour != WHITE), WHITE)
