"""`fitkit digitise`: find the points of a figure. `fitkit add` shares its options."""

from typing import TYPE_CHECKING, Annotated

import typer

from fitkit.cli.console import cell, print_json, print_table, warn
from fitkit.errors import count

if TYPE_CHECKING:
    from pathlib import Path

    from fitkit.data.digitising.found import DigitisedFigure

_TICKS = "The values of the first and the last labelled tick of {}, from {}. A scan needs them."
Page = Annotated[
    int | None, typer.Option("--page", metavar="N", help="The page of the file, counted from 1.")
]
Panel = Annotated[
    int | None, typer.Option("--panel", metavar="N", help="Which panel, on a page with several.")
]
XTicks = Annotated[
    str | None, typer.Option("--x-ticks", metavar="FIRST:LAST", help=_TICKS.format("x", "the left"))
]
YTicks = Annotated[
    str | None, typer.Option("--y-ticks", metavar="FIRST:LAST", help=_TICKS.format("y", "the bottom"))
]
Log = Annotated[
    str | None,
    typer.Option(
        "--log", metavar="AXES", help="The logarithmic axes: x, y, xy or none. Default: the ticks tell."
    ),
]
Rotate = Annotated[
    int | None,
    typer.Option("--rotate", metavar="DEGREES", help="Turn the page clockwise first: 90, 180 or 270."),
]
Series = Annotated[
    list[str] | None, typer.Option("--series", metavar="OLD=NEW", help="Rename a series; OLD=skip drops it.")
]
Out = Annotated[
    str | None,
    typer.Option(
        "--out", metavar="PROJECT.tar", help="The WebPlotDigitizer project to write. Default: FILE-pN.tar."
    ),
]


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A PDF, PNG, JPEG or TIFF file.")],
    page: Page = None,
    panel: Panel = None,
    x_ticks: XTicks = None,
    y_ticks: YTicks = None,
    log: Log = None,
    rotate: Rotate = None,
    series: Series = None,
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every point.")] = False,
) -> None:
    """Find a figure's points, and write a picture to check and a project to correct."""
    from fitkit.data.digitising.finding import find_points
    from fitkit.data.digitising.saving import picture_path, project_path
    from fitkit.data.digitising.settings import FigureSettings

    settings = FigureSettings(page, panel, x_ticks, y_ticks, log, rotate)
    project = project_path(file, settings, out)
    figure = find_points(file, settings, project, series or ())
    warn(figure.warnings)
    if as_json:
        print_json(
            figure.to_dict() | {"project": project.as_posix(), "picture": picture_path(project).as_posix()}
        )
        return
    print_figure(figure, project)
    print(
        f'Next: fitkit add {project} --figure RECIPE, or --name NAME --column "dT [K]=x" --column "q [W/m^2]=y"'
    )


def print_figure(figure: "DigitisedFigure", project: "Path") -> None:
    """Show the series and the calibration, and say where the picture and the project are."""
    from fitkit.data.digitising.saving import picture_path

    found, table = figure.to_dict(), figure.table.groupby("series")
    rows = [
        [each["name"], each["marker"], len(each["points"])]
        + [
            " to ".join(cell(float(end)) for end in table.get_group(each["name"])[axis].agg(["min", "max"]))
            for axis in "xy"
        ]
        for each in found["series"]
    ]
    title = (
        f"{figure.file}, page {figure.page}: {count(len(figure.table), 'point')} in a {figure.kind} figure"
    )
    print_table(
        ("series", "marker", "points", "x", "y"), rows, title=title.replace("scan f", "scanned f"), left=2
    )
    for letter, axis in found["axes"].items():
        ticks = axis["ticks"]
        print(f"{letter} axis: {axis['scale']}, {len(ticks)} ticks from {ticks[0]:g} to {ticks[-1]:g}")
    for note in figure.notes:
        print(f"note: {note}")
    print(
        f"Check the points in {picture_path(project)}. To correct them, open {project} in WebPlotDigitizer."
    )
