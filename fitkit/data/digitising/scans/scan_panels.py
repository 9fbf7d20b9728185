"""The panels of a scan, and the calibration of their axes."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PIL import Image

from fitkit.data.digitising.end_values import axis_from_ends
from fitkit.data.digitising.geometry import Box
from fitkit.data.digitising.panel import Panel, PanelContent
from fitkit.data.digitising.scales import Axis, Ticks
from fitkit.data.digitising.scans.ink import absorbance, plain_if_grey
from fitkit.data.digitising.scans.scan_reading import read_scan
from fitkit.data.digitising.scans.scan_ticks import scanned_ticks
from fitkit.data.digitising.scans.straightening import Straightened, find_outlines, straightened
from fitkit.data.digitising.settings import FigureSettings
from fitkit.errors import InputError

_MOST_OUTLINES = 30


@dataclass(frozen=True)
class _ScannedPanel:
    """`pixel` is the size of one of the scan's own pixels in the straightened figure."""

    figure: Straightened
    x: Ticks
    y: Ticks
    line_width: float
    pixel: float


def scan_panels(picture: Image.Image, enlargement: float) -> list[Panel]:
    """The panels in a picture, which is `enlargement` times as large as the scan that it was made from."""
    picture = plain_if_grey(picture)
    darkness = absorbance(picture.convert("L"))[0]
    panels: list[Panel] = []
    for threshold in (0.33, 0.1):  # Some programs draw their axes in pale grey.
        for outline in find_outlines(darkness, threshold)[:_MOST_OUTLINES]:
            place = Box(*(np.array(Box.around(outline.corners)) / (picture.size * 2)))
            if any(place.intersection(other.place).area > 0.3 * place.area for other in panels):
                continue
            figure = straightened(picture, outline)
            (x, x_width), (y, y_width) = (scanned_ticks(figure, letter) for letter in "xy")
            if (
                max(x.is_labelled.sum(), y.is_labelled.sum()) >= 2
                and min(len(x.positions), len(y.positions)) >= 2
            ):
                panel = _ScannedPanel(figure, x, y, min(x_width, y_width), figure.scale * enlargement)
                panels.append(Panel("scan", place, "scanned", partial(_read, panel)))
        if panels:
            break
    return panels


def _read(panel: _ScannedPanel, settings: FigureSettings) -> PanelContent:
    x, y = (_axis(ticks, settings) for ticks in (panel.x, panel.y))
    return read_scan(panel.figure, x, y, panel.line_width, panel.pixel)


def _axis(ticks: Ticks, settings: FigureSettings) -> Axis:
    if (ends := settings.ends(ticks.letter)) is None:
        raise InputError(
            "this figure is a scan, and its tick labels are not read. Give the values of the first and the last "
            "major tick of each axis, as in --x-ticks 0:10 --y-ticks 1:1000."
        )
    axis = axis_from_ends(ticks, ends, settings.is_log(ticks.letter))
    if ticks.is_labelled.sum() < 2:
        return axis.warned(
            f"no labels were found {'below' if ticks.letter == 'x' else 'left of'} the {ticks.letter} axis. If the "
            "figure lies on its side, turn it with --rotate 90 or --rotate 270."
        )
    return axis
