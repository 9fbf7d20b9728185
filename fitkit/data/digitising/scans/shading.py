"""Pale shaded areas behind the markers, such as a confidence band. They count as paper."""

import numpy as np
from PIL import Image
from scipy import ndimage

from fitkit.data.digitising.scans.ink import Shades

# A shaded area holds a square of this many pixels, and absorbs between these shares of the light.
_LEAST_WIDTH = 51
_PALE = (0.08, 0.5)


def without_shading(picture: Image.Image, absorbed: Shades) -> Shades:
    """The light that a picture absorbs, measured against the shading where there is one."""
    light = np.array([np.asarray(channel, dtype=np.float32) for channel in picture.split()]).clip(1)
    smooth = ndimage.uniform_filter(light, (1, 3, 3))
    behind = ndimage.grey_closing(smooth, (1, _LEAST_WIDTH, _LEAST_WIDTH))
    white = np.quantile(behind[:, ::8, ::8], 0.9, axis=(1, 2), keepdims=True).astype(np.float32)
    depth = (1 - behind / white).max(axis=0)
    is_pale = (depth > _PALE[0]) & (depth < _PALE[1])
    # The blurred gaps in a pile of markers are pale too, but they are small.
    is_bare = is_pale & ((behind - smooth) < 0.05 * white).all(axis=0)
    is_shaded = is_pale & (ndimage.uniform_filter(is_bare.astype(np.float32), _LEAST_WIDTH) > 0.15)
    if not is_shaded.any():
        return absorbed
    is_shaded = ndimage.maximum_filter(is_shaded, 9)
    # A marker keeps the hue that it has on white paper.
    hue, amount = (1 - light / white).clip(0), (1 - light / behind).max(axis=0).clip(0)
    return np.where(is_shaded, hue * amount / hue.max(axis=0).clip(0.01), absorbed).astype(np.float32)
