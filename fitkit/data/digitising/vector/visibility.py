"""What a page hides: the parts of a figure that it crops, and those that it paints over in white."""

import ctypes
from typing import Any

import numpy as np
import pypdfium2.raw as raw

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.vector.outlines import is_rectangle
from fitkit.data.digitising.vector.pdf_paths import WHITE, Subpath

# A clipping path with more points than this is no crop, and reading it for every object would be slow.
_LONGEST_CLIP = 32


def clipped(handle: Any, outer: Any, window: Box) -> Box:
    """The part of `window` in which an object can be seen. `outer` maps the object's place to the page."""
    clip, x, y = raw.FPDFPageObj_GetClipPath(handle), ctypes.c_float(), ctypes.c_float()
    for path in range(raw.FPDFClipPath_CountPaths(clip) if clip else 0):
        if 0 < (size := raw.FPDFClipPath_CountPathSegments(clip, path)) <= _LONGEST_CLIP:
            points = []
            for index in range(size):
                raw.FPDFPathSegment_GetPoint(raw.FPDFClipPath_GetPathSegment(clip, path, index), x, y)
                points.append(outer.on_point(x.value, y.value))
            window = window.intersection(Box.around(np.array(points)))
    return window


class Covers:
    """The opaque white rectangles of a page. Authors use them to replace a figure's labels."""

    def __init__(self, subpaths: list[Subpath]) -> None:
        # Several rectangles in one path may cut holes in each other.
        orders, sizes = np.unique([subpath.order for subpath in subpaths], return_counts=True)
        alone = set(orders[sizes == 1].tolist())
        rows = [(*s.cover, s.order) for s in subpaths if s.cover and s.order in alone and is_white_box(s)]
        self._rows = np.reshape(rows, (-1, 5)).T

    def hide(self, box: Box, order: int) -> bool:
        """Whether a later rectangle covers the whole of a box."""
        left, top, right, bottom, orders = self._rows
        is_over = (left <= box.left) & (top <= box.top) & (right >= box.right) & (bottom >= box.bottom)
        return bool((is_over & (orders > order)).any())


def is_white_box(subpath: Subpath) -> bool:
    """Whether an outline is an upright rectangle that is filled with white."""
    return subpath.fill == WHITE and is_rectangle(subpath)
