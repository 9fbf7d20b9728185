"""The markers of a scan that can be seen whole.

An example is a marker that stands alone, one that only thin lines touch, or the hole of a hollow one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.ink import INKED, Shades, components
from fitkit.data.digitising.scans.lettering import Piece, pieces_of, possible_words
from fitkit.data.digitising.scans.silhouettes import Silhouette, filling_of, recognised

# The sizes that a marker can have, in pixels of the straightened figure.
SMALLEST, LARGEST = 8, 75


@dataclass(frozen=True)
class Example:
    """One marker. `mask` is its silhouette, whose top left pixel is `corner` in the picture."""

    found: Silhouette
    filling: str
    mask: Mask
    corner: tuple[int, int]
    is_alone: bool

    @property
    def centre(self) -> Floats:
        return self.found.centre + self.corner


def find_examples(shades: Shades, line_width: float) -> list[Example]:
    """The examples in one layer of ink, without letters."""
    ink = shades > INKED
    holes = small_holes(ink)
    pieces = pieces_of(ink)
    alone = {
        id(piece): _example(ink, ndimage.binary_fill_holes(piece.mask), piece, True)
        for piece in pieces
        if _could_be_marker(piece)
    }
    words = possible_words(pieces, [alone.get(id(piece)) is None for piece in pieces])
    examples = list(filter(None, alone.values()))
    depth = ndimage.distance_transform_edt(ink | holes)
    for radius in (line_width + 2.5, 0.5 * line_width + 1.5):
        # Two lines that cross leave a small blob too.
        examples += [e for e in _beside_thin_lines(ink, depth, radius) if e.found.size > 3.3 * line_width]
    examples += _around_holes(ink, holes)
    kept: list[Example] = []
    centres = np.full((len(examples), 2), -1e3)
    for example in sorted(examples, key=lambda example: (not example.is_alone, -example.found.quality)):
        is_new = np.abs(centres - example.centre).max(axis=1).min() > 0.3 * example.found.size
        if is_new and not any(word.holds(*example.centre) for word in words):
            centres[len(kept)] = example.centre
            kept.append(example)
    return kept


def _could_be_marker(piece: Piece, least: float = SMALLEST) -> bool:
    return least <= min(piece.box.width, piece.box.height) and piece.box.size <= min(
        LARGEST, 2 * min(piece.mask.shape)
    )


def small_holes(ink: Mask) -> Mask:
    """The enclosed areas of paper that could be inside a marker."""
    labels, _ = ndimage.label(~ink)
    sizes = [
        max(rows.stop - rows.start, columns.stop - columns.start)
        for rows, columns in ndimage.find_objects(labels)
    ]
    return np.asarray((np.array([LARGEST, *sizes]) < 0.7 * LARGEST)[labels])


def _example(ink: Mask, silhouette: Mask, piece: Piece, is_alone: bool) -> Example | None:
    if (found := recognised(silhouette)) is None or found.size < SMALLEST:
        return None
    filling = filling_of(ink[piece.window], silhouette, found)
    if not is_alone and (filling not in ("filled", "hollow") or found.shape in ("star", "pentagon")):
        return None
    return Example(found, filling, silhouette, (int(piece.box.left), int(piece.box.top)), is_alone)


def _beside_thin_lines(ink: Mask, depth: Floats, radius: float) -> Iterator[Example]:
    """What is left when every line thinner than twice `radius` is taken away."""
    margin = int(2 * radius) + 1
    labels, windows = components(depth > radius)
    for number, (rows, columns) in enumerate(windows, 1):
        box = Box.of_window(rows, columns).grown(margin)
        if (
            box.size < LARGEST + 2 * radius
            and min(box.width, box.height) > 2 * margin + 2
            and box.size < 1.7 * min(box.width, box.height)
            and min(box[:2]) >= 0
            and box.right <= ink.shape[1]
            and box.bottom <= ink.shape[0]
        ):
            piece = Piece(box, np.pad(labels[rows, columns] == number, margin))
            distance, solid = ndimage.distance_transform_edt(~piece.mask), depth[piece.window] > 0
            # A round marker is restored by `radius`, and a pointed one needs more.
            found = [
                _example(ink, _without_stubs(solid & (distance <= reach), 2 * radius), piece, False)
                for reach in (radius + 0.8, 1.9 * radius)
            ]
            if any(found):
                yield max(filter(None, found), key=lambda example: example.found.quality)


def _without_stubs(silhouette: Mask, thickest: float) -> Mask:
    """Without what is left of an error bar where it leaves a flat side, such as a triangle's base."""
    trimmed = silhouette.copy()
    for turn in range(4):
        view = np.rot90(trimmed, turn)
        widths = np.pad(view.sum(axis=1), 3)
        side = int(np.argmax(widths > thickest))
        stub = widths[:side][widths[:side] > 0]
        # A corner widens steadily, and a stub does not.
        if len(stub) > 3 and widths[side + 1] > 2.2 * stub[-3] and stub[-3] <= stub[1] + 2:
            view[: side - 3] = False
    return trimmed


def _around_holes(ink: Mask, holes: Mask) -> Iterator[Example]:
    """Hollow markers that others touch: a hole of a known shape, with the stroke around it."""
    margin = 12
    for hole in pieces_of(holes):
        box = hole.box.grown(margin)
        if (
            not _could_be_marker(hole, 4)
            or min(box[:2]) < 0
            or box.right > ink.shape[1]
            or box.bottom > ink.shape[0]
        ):
            continue
        piece = Piece(box, np.pad(hole.mask, margin))
        distance, around = ndimage.distance_transform_edt(~piece.mask), ink[piece.window]
        # The stroke ends where most of the ring at that distance is paper again.
        stroke = next(
            (n for n in range(1, margin) if around[(distance > n) & (distance <= n + 1)].mean() < 0.6), 0
        )
        silhouette = piece.mask | (around & (distance <= stroke + 0.7))
        if (
            stroke
            and (hole.box.size < 11 or recognised(hole.mask))
            and (example := _example(ink, silhouette, piece, False))
        ):
            yield example
