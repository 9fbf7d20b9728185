"""Reading a calibrated panel of a scan: its markers, grouped into series by shape and colour."""

from collections import defaultdict

import numpy as np

from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.marker_names import marker_name
from fitkit.data.digitising.panel import FoundSeries, PanelContent
from fitkit.data.digitising.scales import Axis
from fitkit.data.digitising.scans.colours import colour_layers
from fitkit.data.digitising.scans.marker_search import MOST_REDRAWN, FoundMarkers, search_markers
from fitkit.data.digitising.scans.matching import Match
from fitkit.data.digitising.scans.rims import with_rims_joined
from fitkit.data.digitising.scans.shading import without_shading
from fitkit.data.digitising.scans.straightening import Straightened
from fitkit.errors import count

# Markers are looked for this far beyond the frame, in pixels, since one may sit on an axis.
_BEYOND = 45


def read_scan(figure: Straightened, x: Axis, y: Axis, line_width: float, pixel: float) -> PanelContent:
    """The markers of a panel. `pixel` is the size of one of the scan's own pixels in the straightened figure."""
    frame = figure.frame
    region = frame.grown(_BEYOND)
    corner = np.array(region[:2])
    absorbed = without_shading(figure.picture, figure.absorbed)
    inside = absorbed[:, int(region.top) : int(region.bottom), int(region.left) : int(region.right)]
    layers = with_rims_joined(colour_layers(inside))
    inner = Box(*(np.array(frame) - np.tile(corner, 2)))
    found = search_markers(layers, inner, line_width)
    matches, rows = found.matches, found.rows
    # The ticks' scatter shows how exactly the figure was drawn and scanned.
    scatter = float(np.sqrt(np.mean(np.concatenate([x.residuals, y.residuals]) ** 2)))
    groups = defaultdict(list)
    for match in sorted(matches, key=lambda match: tuple(match.centre)):
        groups[id(match.template)].append(match)
    series, warnings = [], _crowding_warnings(found)
    for key in sorted(
        groups, key=lambda key: (rows[key][0].top if rows.get(key) else np.inf, -len(groups[key]))
    ):
        members, template = groups[key], groups[key][0].template
        name = marker_name(template.shape, template.filling, layers[template.layer].colour)
        pixels = np.array([match.point for match in members]) + corner + 0.5
        errors = np.hypot(scatter, [_uncertainty(match, pixel) for match in members])
        row = Box(*(np.array(rows[key][0]) + np.tile(corner, 2))) if rows.get(key) else None
        series.append(FoundSeries(name, name, pixels, errors, row))
        if len(rows.get(key, ())) > 1:
            warnings.append(
                f"{len(rows[key])} symbols of the legend look like {name!r}, so that series may mix them."
            )
    notes = [f"the scan was turned by {figure.skew:.1f}° to straighten it."] * (abs(figure.skew) >= 0.05)
    return PanelContent(figure.picture, frame, x, y, series, found.doubtful + corner + 0.5, warnings, notes)


def _crowding_warnings(found: FoundMarkers) -> list[str]:
    matches, sentences = found.matches, []
    if not found.is_redrawn:
        sentences.append(
            f"with more than {MOST_REDRAWN} markers, those that overlap were not checked by redrawing them. More of "
            "them may be missing, or in the wrong series."
        )
    if doubtful := len(found.doubtful):
        sentences.append(
            f"{count(doubtful, 'doubtful place')} may hold further markers, or markers whose series is unclear. "
            "Each is ringed in the picture, and is not among the points."
        )
    if (hidden := sum(match.is_mostly_hidden for match in matches)) > 0.05 * len(matches):
        sentences.append(
            f"{hidden} of the {len(matches)} markers are more than half hidden by others. Some of those may be in "
            "the wrong series, and markers that are wholly hidden are missing. Both can bias a fit."
        )
    return sentences


def _uncertainty(match: Match, pixel: float) -> float:
    """In pixels: half a pixel of the scan, more where the marker is partly hidden, and a triangle's anchor."""
    anchor = 0.06 * match.template.size * match.template.shape.startswith("triangle")
    return float(np.hypot(0.5 * max(pixel, 1) / np.sqrt(np.clip(match.visible, 0.03, 1)), anchor))
