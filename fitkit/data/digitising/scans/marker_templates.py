"""Learning what the figure's markers look like, from those that can be seen whole.

The examples of one kind are laid over each other, and their median is the template.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from fitkit._util.arrays import Floats, Mask
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.scans.examples import Example, find_examples
from fitkit.data.digitising.scans.ink import Shades
from fitkit.data.digitising.scans.silhouettes import anchor_shift

_USUAL_SIZE = 22
_MOST_EXAMPLES = 40
_UPRIGHT = ("triangle", "triangle down", "pentagon", "star")


@dataclass(frozen=True)
class Template:
    """A square picture of one kind of marker, with its centroid in the middle pixel.

    It `is_proven` if markers that stand alone clearly have its shape.
    """

    shades: Shades
    silhouette: Mask
    shape: str
    filling: str
    size: float
    anchor: Floats
    layer: int
    is_proven: bool

    @property
    def radius(self) -> int:
        return len(self.shades) // 2

    @cached_property
    def rim(self) -> Mask:
        """The outermost pixels of the silhouette."""
        return np.asarray(self.silhouette & ~ndimage.binary_erosion(self.silhouette))

    @cached_property
    def surroundings(self) -> Mask:
        """The silhouette with its blurred edge."""
        return np.asarray(ndimage.binary_dilation(self.silhouette, iterations=2))


def learn_templates(layers: list[Shades], frame: Box, line_width: float) -> list[Template]:
    """The templates of every layer of ink. A colour that shows no marker whole gets the shapes of the others."""
    kinds = [
        (layer, kind)
        for layer, shades in enumerate(layers)
        for kind in _kinds([e for e in find_examples(shades, line_width) if frame.grown(-8).holds(*e.centre)])
    ]
    sizes = [_size(kind) for _, kind in kinds if len(kind) >= 3] or [_size(kind) for _, kind in kinds]
    # Dots of a dotted line may be the most common shape, but are smaller than any marker.
    sizes = [size for size in sizes if size > 0.5 * max(sizes)]
    templates = [
        _template(layers[layer], kind, layer)
        for layer, kind in sorted(kinds, key=lambda pair: len(pair[1]))
        if 0.72 * min(sizes) < _size(kind) < 1.35 * max(sizes)
    ]
    commonest = {(template.shape, template.filling): template for template in templates}
    bare = set(range(len(layers))) - {template.layer for template in templates}
    crosses = _drawn_crosses(float(np.median(sizes or [_USUAL_SIZE])), line_width)
    learned = {(template.layer, template.shape) for template in templates}
    templates += [
        replace(c, layer=n) for n in range(len(layers)) for c in crosses if (n, c.shape) not in learned
    ]
    return templates + [
        replace(template, layer=layer, is_proven=False) for layer in bare for template in commonest.values()
    ]


def _drawn_crosses(size: float, line_width: float) -> list[Template]:
    """A plus and a cross. Where a line joins them, none stands alone and none outlasts the removal of lines."""
    y, x = np.abs(np.mgrid[-(radius := int(0.45 * size) + 5) : radius + 1, -radius : radius + 1])
    templates = []
    for shape, across in (("plus", np.minimum(x, y)), ("cross", np.abs(x - y) / np.sqrt(2))):
        sharp = (0.42 * line_width + 0.5 - across).clip(0, 1) * (np.maximum(x, y) <= 0.42 * size)
        shades = ndimage.gaussian_filter(sharp.astype(np.float32), 1)
        templates.append(Template(shades, sharp > 0.3, shape, "", size, np.zeros(2), 0, is_proven=False))
    return templates


def _size(kind: list[Example]) -> float:
    return float(np.median([example.found.size for example in kind]))


def _kinds(examples: list[Example]) -> Iterator[list[Example]]:
    """The examples grouped by shape, filling and size. A group needs enough members to be no accident."""
    groups = defaultdict(list)
    for example in examples:
        groups[example.found.shape, example.filling].append(example)
    for group in groups.values():
        sizes = np.log([example.found.size for example in group])
        weights = np.array([example.found.quality**2 * (1 + 2 * example.is_alone) for example in group])
        near, is_left = np.abs(sizes[:, None] - sizes) < 0.08, np.ones(len(group), dtype=bool)
        while is_left.any():
            support = (near @ (weights * is_left)) * is_left
            best, is_first = int(np.where(is_left, support, -1).argmax()), is_left.all()
            kind = [group[n] for n in np.flatnonzero(near[best] & is_left)]
            alone = [example for example in kind if example.is_alone]
            if support[best] > (0.22 if is_first else 1.5) and (alone or len(kind) > 1):
                yield alone if len(alone) >= 3 else kind
            is_left &= np.abs(sizes - sizes[best]) > 0.18


def _with_mirror_images(pictures: list[Floats], shape: str, filling: str) -> list[Floats]:
    """The pictures of a marker, and their mirror images along each axis in which the marker is symmetric."""
    if filling not in ("left-filled", "right-filled") and not shape.endswith(("left", "right")):
        pictures = pictures + [picture[:, ::-1] for picture in pictures]
    if filling not in ("top-filled", "bottom-filled") and shape not in _UPRIGHT:
        pictures = pictures + [picture[::-1] for picture in pictures]
    return pictures


def _template(shades: Shades, kind: list[Example], layer: int) -> Template:
    kind = sorted(kind, key=lambda example: -example.found.quality)[:_MOST_EXAMPLES]
    radius = int(max(max(example.mask.shape) for example in kind) * 0.7) + 5
    offsets = np.mgrid[-radius : radius + 1, -radius : radius + 1]

    def centred(values: Shades | Mask, centre: Floats) -> Floats:
        return np.asarray(
            ndimage.map_coordinates(values, offsets + centre[::-1, None, None], np.float32, order=1)
        )

    silhouette = np.mean([centred(e.mask.astype(np.float32), e.found.centre) for e in kind], axis=0) > 0.45
    shape, filling = kind[0].found.shape, kind[0].filling
    pictures = _with_mirror_images([centred(shades, example.centre) for example in kind], shape, filling)
    # Whatever touches an example adds ink and removes none, so outside the silhouette the palest counts.
    palest, median = np.quantile(pictures, (0.1, 0.5 if len(kind) > 2 else 0.3), axis=0)
    median = np.minimum(median, palest + 0.25 + silhouette)
    # Lines that cross every example in the same way are no part of the marker.
    median *= (4.5 - ndimage.distance_transform_edt(~silhouette)).clip(0, 2.5) / 2.5
    spread = np.median([example.found.spread for example in kind], axis=0)
    cut = (
        slice(
            margin := max(radius - int(np.abs(offsets[:, silhouette]).max()) - 5, 0), 2 * radius + 1 - margin
        ),
    ) * 2
    return Template(
        median[cut].astype(np.float32),
        silhouette[cut],
        shape,
        filling,
        _size(kind),
        anchor_shift(shape, spread),
        layer,
        sum(max(example.found.quality - 0.4, 0) for example in kind if example.is_alone) > 0.2,
    )
