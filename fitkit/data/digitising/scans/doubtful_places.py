"""The places of a scan that may hold a marker which is not among the points."""

from typing import Any

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.examples import small_holes
from fitkit.data.digitising.scans.lettering import Piece, pieces_of
from fitkit.data.digitising.scans.matching import Match


def covered_by(matches: list[Match], shape: tuple[int, ...]) -> Mask:
    """The pixels that the ink of the certain markers covers."""
    covered = np.zeros(shape, dtype=bool)
    for match in matches:
        covered[match.window] |= (match.template.shades > 0.25) & match.is_certain
    return np.asarray(ndimage.maximum_filter(covered, 3))


def unexplained(ink: Mask, pieces: list[Piece], matches: list[Match], size: float) -> list[Any]:
    """Ink that no marker explains: too thick for a line, around a small hole, or standing alone like a marker."""
    covered = covered_by(matches, ink.shape)
    thick = pieces_of(ndimage.minimum_filter(ink & ~covered, max(int(0.5 * size), 7)))
    holes = [
        hole
        for hole in pieces_of(small_holes(ink & ~covered))
        if hole.box.size < min(size, 2 * min(hole.mask.shape)) and not covered[hole.window].any()
    ]
    alone = [
        piece
        for piece in pieces
        if 0.65 * size < min(piece.mask.shape)
        and piece.box.size < 2 * size
        and covered[piece.window][piece.mask].mean() < 0.5
        and not piece.is_dash
    ]
    return [np.array(piece.box.centre) for piece in (*thick, *holes, *alone)]


def solid_piles(ink: Mask, size: float) -> list[Any]:
    """The middles of areas of solid ink that could hide a whole marker."""
    return [np.array(piece.box.centre) for piece in pieces_of(ndimage.minimum_filter(ink, int(1.3 * size)))]


def far_from(matches: list[Match], places: list[Any], distance: float) -> list[Any]:
    """The places that have no marker within a distance."""
    centres = np.reshape([match.centre for match in matches], (-1, 2))
    return [place for place in places if (np.abs(centres - place).max(axis=1) > distance).all()]


def thinned(places: list[Any], size: float) -> Floats:
    """The places, without those within a size of an earlier one."""
    kept: list[Floats] = []
    for place in places:
        if all(np.abs(place - other).max() > size for other in kept):
            kept.append(place)
    return np.reshape(kept, (-1, 2)).astype(float)
