"""`fitkit.digitise`: the points of a figure in a PDF or a picture."""

import os
from collections.abc import Mapping, Sequence

from fitkit.api.messages import for_python
from fitkit.data.digitising.finding import find_points
from fitkit.data.digitising.found import DigitisedFigure
from fitkit.data.digitising.saving import project_path
from fitkit.data.digitising.settings import FigureSettings


@for_python
def digitise(
    file: str | os.PathLike[str],
    *,
    page: int | None = None,
    panel: int | None = None,
    x_ticks: str | Sequence[float] | None = None,
    y_ticks: str | Sequence[float] | None = None,
    log: str | None = None,
    rotate: int | None = None,
    series: Mapping[str, str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> DigitisedFigure:
    """Find the data points of a figure.

    A vector figure is read exactly, and needs no options. A scan needs `x_ticks` and `y_ticks`, and its
    series are named after their markers. Always look at the result's `picture`.

    Parameters
    ----------
    file : str or path
        A PDF, PNG, JPEG or TIFF file.
    page : int, optional
        The page, counted from 1. A file with several pages needs it.
    panel : int, optional
        Which pair of axes, counted from 1 in reading order. A page with several needs it.
    x_ticks, y_ticks : (first, last) or "FIRST:LAST", optional
        The values of the first and the last labelled tick: from left to right, and from bottom to top.
    log : {"x", "y", "xy", "none"}, optional
        The logarithmic axes. By default the ticks tell.
    rotate : {90, 180, 270}, optional
        Turn the page clockwise by so many degrees first.
    series : dict of str to str, optional
        New names for series. The new name "skip" leaves a series out.
    out : str or path, optional
        Write a WebPlotDigitizer project to this .tar file, and the checking picture beside it.
        `fitkit.load` reads the project. By default nothing is written.

    Returns
    -------
    DigitisedFigure
        The points as `table`, the checking `picture`, and the `warnings`.

    Examples
    --------
    >>> import fitkit
    >>> from matplotlib.figure import Figure
    >>> axes = Figure().subplots()
    >>> _ = axes.loglog([2, 30, 400], [5, 60, 700], "o", label="water"), axes.legend()
    >>> axes.figure.savefig("figure.pdf")
    >>> fitkit.digitise("figure.pdf").table[["series", "x", "y"]].round(1)
      series      x      y
    0  water    2.0    5.0
    1  water   30.0   60.0
    2  water  400.0  700.0
    """
    file, settings = os.fspath(file), FigureSettings(page, panel, x_ticks, y_ticks, log, rotate)
    project = None if out is None else project_path(file, settings, os.fspath(out))
    return find_points(file, settings, project, [f"{old}={new}" for old, new in (series or {}).items()])
