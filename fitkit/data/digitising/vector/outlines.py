"""Recognising the shape of a small closed outline, and the point that it marks."""

import numpy as np

from fitkit._util.arrays import Floats
from fitkit.data.digitising.vector.pdf_paths import Subpath

# The largest marker, in points.
LARGEST_MARKER = 26
_EQUILATERAL = np.sqrt(3) / 2
_POLYGONS = {5: "pentagon", 6: "hexagon", 7: "circle", 8: "circle"}


def corners(subpath: Subpath) -> Floats:
    """The outline's points, without repeats and without those that lie on a straight side."""
    points, least = subpath.points, 0.02 * subpath.box.size
    points = points[np.hypot(*(points - np.roll(points, 1, axis=0)).T) > least]
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    turn = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    return np.asarray(points[np.abs(turn) > 0.03 * np.hypot(*before.T) * np.hypot(*after.T)])


def is_rectangle(subpath: Subpath) -> bool:
    """Whether an outline is an upright rectangle."""
    if not subpath.is_closed or len(subpath.points) not in (4, 5):
        return False
    offsets = np.abs(subpath.points - subpath.box.centre)
    return bool(np.abs(offsets - (subpath.box.width / 2, subpath.box.height / 2)).max() < 0.1)


def shape_of(subpath: Subpath) -> str | None:
    """The name of a closed outline; None unless it is one of the symmetric shapes that markers have."""
    points, box = corners(subpath), subpath.box
    if len(points) < 3 or min(box.width, box.height) < 0.47 * box.size:
        return None
    offsets = points - points.mean(axis=0)
    radii = np.sort(np.hypot(*offsets.T))
    is_round, is_square = radii[0] > 0.9 * radii[-1], 0.85 < box.width / box.height < 1.18
    if subpath.is_curved or len(points) > 16:
        from_centre = np.hypot(*(points - box.centre).T)
        return "circle" if is_square and from_centre.min() > 0.9 * from_centre.max() else None
    if len(points) == 3:
        return _triangle(offsets, box.size)
    if len(points) == 4:
        if (np.abs(offsets).min(axis=1) < 0.05 * box.size).all():
            return "diamond"
        return (
            "square"
            if is_square and np.allclose(np.abs(offsets), (box.width / 2, box.height / 2), 0.1)
            else None
        )
    return _POLYGONS.get(len(points), "circle") if is_round else _pointed(offsets, radii)


def _triangle(offsets: Floats, size: float) -> str | None:
    for along, names in ((1, ("triangle", "triangle down")), (0, ("triangle left", "triangle right"))):
        apex = np.abs(offsets[:, along]).argmax()
        if (
            abs(offsets[apex, 1 - along]) < 0.04 * size
            and np.ptp(np.delete(offsets[:, along], apex)) < 0.08 * size
        ):
            return names[int(offsets[apex, along] > 0)]
    return None


def _pointed(offsets: Floats, radii: Floats) -> str | None:
    """A star, or a plus or a cross with thick arms: their corners lie on two circles."""
    inner = 4 if len(radii) == 12 and radii[4] > 1.3 * radii[3] else len(radii) // 2
    if len(radii) < 8 or radii[0] < 0.9 * radii[inner - 1] or radii[inner] < 0.9 * radii[-1]:
        return None
    if inner == 4 and len(radii) == 12:
        return "cross" if np.abs(offsets).min() < 0.05 * radii[-1] else "plus"
    return "star"


def anchors(subpath: Subpath, shape: str | None) -> list[tuple[float, float]]:
    """Where the data point of a marker may be, the most likely place first.

    MATLAB, R, Origin and pgfplots draw an equilateral triangle around its centroid. Matplotlib, Excel and
    gnuplot put the apex half a width away from the point, but gnuplot's PostScript driver 0.56 of a width.
    """
    box = subpath.box
    if shape in ("pentagon", "star"):
        return [tuple(corners(subpath).mean(axis=0).tolist())]
    if shape is None or not shape.startswith("triangle"):
        return [box.centre]
    points = corners(subpath)
    centroid = points.mean(axis=0)
    width, height = (box.height, box.width) if shape.endswith(("left", "right")) else (box.width, box.height)
    along = int(not shape.endswith(("left", "right")))
    apex = points[np.abs(points - centroid)[:, along].argmax()]
    inwards = (centroid - apex) / np.hypot(*(centroid - apex))
    centroid_depth, ratio = 2 * height / 3, height / width
    # gnuplot's other drivers draw the apex second, and their triangles can be nearly equilateral.
    slack = 0.0004 if np.allclose(subpath.points[1], apex) else 0.01
    if abs(ratio - _EQUILATERAL) < slack:
        likeliest = centroid_depth
    elif abs(ratio - 0.81) < slack:
        likeliest = 0.56 * width
    else:
        likeliest = width / 2 if ratio <= 1 else height / 2
    depths = (likeliest, centroid_depth, width / 2, height / 2)
    return [tuple((apex + depth * inwards).tolist()) for depth in depths]
