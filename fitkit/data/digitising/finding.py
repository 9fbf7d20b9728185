"""From a file to the points of one figure: open the page, find its panels, and read the chosen one."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PIL import Image

from fitkit._util.files import write_atomically
from fitkit.data.digitising import documents
from fitkit.data.digitising.checking_picture import numbered_panels, png_bytes
from fitkit.data.digitising.found import DigitisedFigure
from fitkit.data.digitising.geometry import reading_order
from fitkit.data.digitising.marker_names import distinct
from fitkit.data.digitising.panel import FoundSeries, Panel, PanelContent
from fitkit.data.digitising.saving import picture_path, project_path, save
from fitkit.data.digitising.series import SKIP, new_series_names
from fitkit.data.digitising.settings import FigureSettings
from fitkit.data.digitising.vector.page_content import PageReader
from fitkit.data.digitising.vector.vector_reading import vector_panels
from fitkit.data.readers.grid import Reading
from fitkit.data.readers.limits import read_bytes
from fitkit.errors import InputError, count

# The panels of a page, and a function that draws the page.
_Page = tuple[list[Panel], Callable[[], Image.Image]]


@dataclass(frozen=True)
class FoundProject:
    """A project that `fitkit add` has just made. `source` goes into the campaign, and `json` into its output."""

    figure: DigitisedFigure
    project: Path
    source: dict[str, Any]
    json: dict[str, Any]


def found_project(
    file: str, settings: FigureSettings, out: str | None, renames: Sequence[str]
) -> FoundProject:
    """Digitise a figure into a project, and describe where its points came from."""
    project, name = project_path(file, settings, out), Path(file).name
    figure = find_points(file, settings, project, renames)
    place = {"sha256": figure.sha256, "page": figure.page, "panel": figure.panel}
    source = {
        "file": name,
        **place,
        "points": "found automatically",
        "project": project.name,
        "digitising": [
            *settings.flags(),
            *(s.replace(file, name, 1) for s in (*figure.warnings, *figure.notes)),
        ],
    }
    written = {"project": project.as_posix(), "picture": picture_path(project).as_posix()}
    return FoundProject(figure, project, source, place | written)


def find_points(
    file: str, settings: FigureSettings, project: Path | None = None, renames: Sequence[str] = ()
) -> DigitisedFigure:
    """Digitise one panel. With `project`, also write that project and the checking picture."""
    data = read_bytes(Path(file).expanduser(), Reading(file))
    label = f"{file}, page {settings.page}" if settings.page else file
    try:
        if documents.is_pdf(data):
            with documents.pdf_page(data, settings.page) as page:
                number, kind, content = _read_panel(_pdf_panels(page, settings), settings, project)
        else:
            picture = documents.open_picture(data, settings.page).rotate(-(settings.rotate or 0), expand=True)
            number, kind, content = _read_panel(
                (_scan_panels(picture, 1), lambda: picture), settings, project
            )
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    content = _renamed(content, renames)
    warnings = [*content.x.warnings, *content.y.warnings, *content.warnings]
    figure = DigitisedFigure(
        file,
        hashlib.sha256(data).hexdigest(),
        settings.page or 1,
        number,
        kind,
        [f"{label}: {sentence}" for sentence in warnings],
        [f"{label}: {sentence}" for sentence in content.notes],
        content,
    )
    if project:
        save(figure, project)
    return figure


def _scan_panels(picture: Image.Image, enlargement: float) -> list[Panel]:
    from fitkit.data.digitising.scans.scan_panels import scan_panels

    return scan_panels(picture, enlargement)


def _pdf_panels(page: Any, settings: FigureSettings) -> _Page:
    """The panels that the page draws, and those in its pictures."""
    reader = PageReader(page)
    turns = reader.text_rotations() if settings.rotate is None else [settings.rotate]
    panels, rotation = vector_panels(page, [reader.content(turn) for turn in turns])
    rotation = settings.rotate or rotation
    if native := reader.picture_resolution():
        scale = documents.scan_scale(page, native)
        scans = _scan_panels(documents.rendered(page, rotation, scale), max(scale / native, 1))
        panels += [scan for scan in scans if all(scan.place.overlap(other.place) < 0.5 for other in panels)]
    return panels, partial(documents.rendered, page, rotation, 1600 / max(page.get_size()))


def _read_panel(page: _Page, settings: FigureSettings, project: Path | None) -> tuple[int, str, PanelContent]:
    """The chosen panel's number, its kind and its content."""
    panels, draw_page = page
    panels = [panels[index] for index in reading_order([panel.place for panel in panels])]
    if not panels:
        raise InputError(
            "no figure was found. A figure needs a horizontal and a vertical axis, with ticks or a grid. "
            "A scan that lies on its side needs --rotate 90 or --rotate 270. In a PDF, the first page is page 1, "
            "whatever number is printed on it."
        )
    number = 1 if settings.panel is None and len(panels) == 1 else settings.panel
    if number is None or not 1 <= number <= len(panels):
        sentence = f"it has {count(len(panels), 'panel')}. Choose one with --panel N."
        if project:
            path = picture_path(project, "panels")
            write_atomically(path, png_bytes(numbered_panels(draw_page(), [panel.place for panel in panels])))
            sentence += f" {path} shows their numbers."
        rows = (f"  {n}: {_where(panel)}, {panel.description}" for n, panel in enumerate(panels, 1))
        raise InputError("\n".join([sentence, *rows]))
    content = panels[number - 1].read(settings)
    if not content.series:
        sentence = "the axes were found, but no markers. Curves and bars are not read: trace them in WebPlotDigitizer."
        raise InputError("\n  ".join([sentence, *content.warnings]))
    return number, panels[number - 1].kind, content


def _where(panel: Panel) -> str:
    x, y = map(float, panel.place.centre)
    row, column = ((share > 0.4) + (share > 0.6) for share in (y, x))
    return f"{('top', 'middle', 'bottom')[row]} {('left', 'centre', 'right')[column]}"


def _renamed(content: PanelContent, renames: Sequence[str]) -> PanelContent:
    """Apply --series, and give every series a name of its own."""
    old = distinct([series.name for series in content.series])
    new = new_series_names(old, renames)
    merged: dict[str, FoundSeries] = {}
    for series, name in zip(content.series, (new.get(name, name) for name in old), strict=True):
        if name.casefold() != SKIP:
            merged[name] = merged[name].joined(series) if name in merged else replace(series, name=name)
    if not merged:
        raise InputError("--series leaves out every series.")
    return replace(content, series=list(merged.values()))
