"""Markers with a rim of one colour and a face of another. The rim is given to the face's colour."""

from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.scans.colours import Layer
from fitkit.data.digitising.scans.examples import LARGEST
from fitkit.data.digitising.scans.ink import INKED, Shades
from fitkit.data.digitising.scans.lettering import Piece, pieces_of

# In pixels of the straightened figure.
_WIDEST_RIM = 9
_MOST_FACES = 60


def with_rims_joined(layers: list[Layer]) -> list[Layer]:
    """The layers, with each such marker as one solid shape in its face's layer."""
    shades = [layer.shades for layer in layers]
    faces = [_faces(each) for each in shades] if len(layers) > 1 else [[]]
    for face, rim in permutations(range(len(layers)), 2):
        rim_shades = layers[rim].shades
        if width := _rim_width(faces[face][:_MOST_FACES], rim_shades):
            # Lines of the face's colour may cross the rim's colour anywhere, so only thick ink counts.
            ink = layers[face].shades > INKED
            is_face = ink & ndimage.maximum_filter(ndimage.minimum_filter(ink, 5), 11)
            is_marker = ndimage.distance_transform_edt(~is_face) <= width + 3
            joined = ndimage.grey_closing((shades[face] + rim_shades * is_marker).clip(0, 1), 3)
            shades[face], shades[rim] = joined, shades[rim] * ~is_marker
    return [replace(layer, shades=each) for layer, each in zip(layers, shades, strict=True)]


def _faces(shades: Shades) -> list[Piece]:
    """The solid pieces of ink that could be one marker's face."""
    return [
        piece
        for piece in pieces_of(shades > INKED)
        if piece.box.size < min(LARGEST, 2 * min(piece.mask.shape))
        and piece.mask[round(piece.box.height / 2), round(piece.box.width / 2)]
        and piece.mask.sum() > max(30, 0.4 * piece.mask.size)
    ]


def _rim_width(faces: list[Piece], rim: Shades) -> int:
    """How far another ink surrounds most of these faces on all sides; 0 if it does not, or has no end."""
    if len(faces) < 2:
        return 0
    ink = np.pad(rim > INKED, _WIDEST_RIM + 1)
    shares = np.median([_inked_shares(face, ink) for face in faces], axis=0)
    return int(np.flatnonzero(shares > 0.5)[-1]) + 1 if shares[:3].max() > 0.8 and shares[-1] < 0.5 else 0


def _inked_shares(face: Piece, padded_ink: Mask) -> Floats:
    """The inked share of each ring around a face, one pixel further out than the one before."""
    rings = np.ceil(ndimage.distance_transform_edt(~np.pad(face.mask, _WIDEST_RIM + 1)))
    around = padded_ink[int(face.box.top) :, int(face.box.left) :][: rings.shape[0], : rings.shape[1]]
    return np.asarray(ndimage.mean(around, rings, np.arange(1, _WIDEST_RIM + 2)))
