"""Reading the panels of a vector page: their axes, their points, and a picture of each."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.documents import page_size, rendered
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.panel import FoundSeries, Panel, PanelContent
from fitkit.data.digitising.settings import FigureSettings
from fitkit.data.digitising.vector.frames import Frame, find_frames
from fitkit.data.digitising.vector.glyph_markers import glyph_markers
from fitkit.data.digitising.vector.marker_parts import painted_once
from fitkit.data.digitising.vector.page_content import UNREADABLE, PageContent
from fitkit.data.digitising.vector.path_markers import Marker, path_markers
from fitkit.data.digitising.vector.pdf_paths import Subpath
from fitkit.data.digitising.vector.tick_labels import label_values, with_whole_labels
from fitkit.data.digitising.vector.vector_scales import calibrated
from fitkit.data.digitising.vector.vector_series import grouped
from fitkit.data.digitising.vector.words import Word, outline_words, upward, with_drawn_minus_signs, words_of

# The frame's longer side in the picture, in pixels.
_FRAME_PIXELS = 1100
# The standard uncertainty of a point, as a share of the frame. MATLAB rounds a marker's place by about this much.
_UNCERTAINTY = 0.0007


def vector_panels(page: Any, contents: list[PageContent]) -> tuple[list[Panel], int]:
    """The panels that a page draws, and the turn of the page in which their places are given.

    `contents` holds the page after each of several turns. Each panel is read in the turn that suits it best.
    """
    readers = [_vector_page(page, content) for content in contents]
    found = sorted(((r, f) for r in readers for f in r.frames), key=lambda pair: pair[1].rank, reverse=True)
    rotation = found[0][0].content.rotation if found else 0
    kept: list[tuple[_VectorPage, Panel]] = []
    for reader, frame in found:
        place = Box(*(frame.box / np.tile(page_size(page, reader.content.rotation), 2)))
        for _ in range((rotation - reader.content.rotation) % 360 // 90):
            place = Box(1 - place.bottom, place.left, 1 - place.top, place.right)
        if all(other is reader or place.overlap(panel.place) < 0.3 for other, panel in kept):
            kept.append((reader, Panel("vector", place, _description(frame), partial(reader.read, frame))))
    return [panel for _, panel in kept], rotation


def _vector_page(page: Any, content: PageContent) -> "_VectorPage":
    symbols, glyphs = glyph_markers(content.glyphs)
    glyphs = [glyph for glyph in glyphs if not content.covers.hide(glyph.box, glyph.order)]
    drawn_words, subpaths = outline_words(painted_once(content.subpaths))
    words = with_whole_labels(words_of(with_drawn_minus_signs(glyphs, content.subpaths))) + drawn_words
    words += map(upward, with_whole_labels(words_of(content.upward_glyphs)))
    words = [word for word in words if not content.covers.hide(word.box, word.order)]
    return _VectorPage(page, content, subpaths, symbols, words, find_frames(subpaths, words))


def _description(frame: Frame) -> str:
    ranges = [
        f"{letter} from {labels[0].text} to {labels[-1].text}"
        for letter, labels in (("x", frame.x.labels), ("y", frame.y.labels[::-1]))
        if labels and labels[0].text != UNREADABLE
    ]
    return ", ".join(["vector", *ranges])


@dataclass
class _VectorPage:
    page: Any
    content: PageContent
    subpaths: list[Subpath]
    symbols: list[Marker]
    words: list[Word]
    frames: list[Frame]

    @cached_property
    def free_words(self) -> list[Word]:
        """The words that are no tick labels."""
        lines = [line for frame in self.frames for line in (frame.x, frame.y, *frame.second_axes)]
        labels = {id(word) for line in lines for word in line.labels}
        return [word for word in self.words if id(word) not in labels]

    def read(self, frame: Frame, settings: FigureSettings) -> PanelContent:
        notes: list[str] = []
        x, y = (calibrated(letter, frame, self.frames, self.free_words, settings, notes) for letter in "xy")
        markers = sorted(path_markers(self.subpaths) + self.symbols, key=lambda marker: marker.first_order)
        words, rotation = [word for word in self.free_words if not word.is_upward], self.content.rotation
        found = grouped(markers, words, frame.box, [each.box for each in self.frames], self.content)
        scale = _FRAME_PIXELS / frame.box.size
        legend = [row.box.grown(4) for row in found.rows if row.box.gap(frame.box) < 0.3 * frame.box.size]
        points = [marker.box.grown(4) for _, members in found.series for marker in members]
        # Axes that end at their last ticks stand some way off the panel's box.
        whole = Box.union([frame.box, Box(frame.y.level, frame.x.level, frame.y.level, frame.x.level)])
        labels = [word.box.grown(4) for word in frame.x.labels + frame.y.labels]
        shown = Box.union([whole.grown(0.16 * frame.box.size), *labels, *legend, *points])
        shown = shown.intersection(Box(0, 0, *page_size(self.page, rotation)))
        part = Box(*(math.floor(side * scale) for side in shown))
        corner = np.array(part[:2])
        series = [
            FoundSeries(
                name,
                members[0].name,
                scale * self._places(members) - corner,
                np.full(len(members), _UNCERTAINTY * _FRAME_PIXELS),
            )
            for name, members in found.series
        ]
        return PanelContent(
            rendered(self.page, rotation, scale, part),
            Box(*(scale * np.array(whole) - np.tile(corner, 2))),
            replace(x, positions=scale * x.positions - corner[0]),
            replace(y, positions=scale * y.positions - corner[1]),
            series,
            scale * np.reshape([marker.anchors[0] for marker in found.doubtful], (-1, 2)) - corner,
            _second_axis_warnings(frame) + found.warnings,
            notes,
        )

    def _places(self, members: list[Marker]) -> Floats:
        """The data points of a series. A triangle's anchor is the one that its line or its error bars pass through."""
        if (choices := min(len(marker.anchors) for marker in members)) == 1:
            return np.array([marker.anchors[0] for marker in members])
        options = np.array([marker.anchors[:choices] for marker in members]).swapaxes(0, 1)
        lines = [subpath for subpath in self.subpaths if not subpath.is_closed]
        points = np.vstack(
            [np.zeros((1, 2)), *(line.points for line in lines), *(line.box.centre for line in lines)]
        )
        shares = [
            np.mean([np.abs(points - at).max(axis=1).min() < 0.06 for at in option[:20]])
            for option in options
        ]
        return np.asarray(options[int(np.argmax(shares)) if max(shares) > 0.7 else 0])


def _second_axis_warnings(frame: Frame) -> list[str]:
    """A second axis matters unless it repeats the first one's labels."""
    letters = {
        line.ticks.letter
        for line in frame.second_axes
        if not np.array_equal(
            label_values(line.labels), label_values(getattr(frame, line.ticks.letter).labels)
        )
    }
    return [
        f"the panel has a second {letter} axis. Every point was read on the {'bottom' if letter == 'x' else 'left'} "
        "one, so leave out the series that belong to the other, or calibrate them in WebPlotDigitizer."
        for letter in sorted(letters)
    ]
