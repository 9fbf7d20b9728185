"""LabVIEW measurement files (.lvm): a file header, then segments, each perhaps under its own header."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from fitkit.data.readers.delimited import read_grid
from fitkit.data.readers.grid import Grid, RawColumn, RawTable, Reading, line_list, marks
from fitkit.data.readers.numerals import numeral

SIGNATURE = b"LabVIEW Measurement"
_UNITS = {"volts": "V", "newtons": "N", "amps": "A", "g": "standard_gravity"}
_SEGMENT_TAGS = ("Channels", "Notes", "Test_Name", "Test_Numbers", "Test_Series", "UUT_Name")


def labview_table(text: bytes, reading: Reading) -> RawTable:
    """The channels with their units, and the time. Segments of the same channels follow one another."""
    separator = "," if re.search(rb"^Separator,Comma", text[:2000], re.MULTILINE) else "\t"
    text = re.sub(
        rb"(?s)\*\*\*Start_Special.*?\*\*\*End_Special\*\*\*", lambda m: b"\n" * m[0].count(b"\n"), text
    )
    grid = read_grid(text.replace(b'"', b"'"), reading, separator)
    tags = grid.columns[0]
    headings = np.flatnonzero(marks(pc.equal(tags, "X_Value")))
    if not len(headings):
        raise reading.error("this LabVIEW file has no X_Value line, so it names no channels.")
    starts = np.flatnonzero(marks(pc.is_in(tags, pc.cast(list(_SEGMENT_TAGS), "string"))))
    is_data, x_values = np.zeros(len(grid), dtype=bool), np.full(len(grid), np.nan)
    first, top = None, 0
    for heading, following in pairwise([*headings.tolist(), len(grid)]):
        facts = {row[0]: row for row in grid.rows(top, heading + 1)}
        first = first or facts
        if any(facts.get(tag) != first.get(tag) for tag in ("X_Value", "Y_Unit_Label") if tag in facts):
            line = grid.lines[top]
            raise reading.error(
                f"other channels or units begin here. Pass --skip {line}- to stop before.", line
            )
        later = starts[(starts > heading) & (starts < following)]
        top = int(later[0]) if len(later) else following
        is_data[heading + 1 : top] = True
        x_values[heading + 1 : top] = _step(facts, "X0") + _step(facts, "Delta_X") * np.arange(
            top - heading - 1
        )
    assert first is not None
    body = grid.only(is_data)
    decimal = first.get("Decimal_Separator", ["", ""])[1] or None
    columns = _columns(body, first, x_values[is_data], reading)
    return RawTable(columns, len(body), body.lines, separator, decimal if decimal in (".", ",") else None)


def _step(facts: dict[str, list[str]], tag: str) -> float:
    """X0 or Delta_X, where every channel has the same."""
    found = {numeral(cell) for cell in facts.get(tag, [""])[1:] if cell}
    if len(found) != 1 or (number := found.pop()) is None:
        return np.nan
    return float(number.comma if number.point is None else number.point)  # type: ignore[arg-type]


def _columns(
    body: Grid, facts: dict[str, list[str]], x_values: np.ndarray, reading: Reading
) -> list[RawColumn]:
    names, units = facts["X_Value"], facts.get("Y_Unit_Label", [""] * len(body.columns))
    is_time = "Time" in facts.get("X_Dimension", ["Time"])
    columns = []
    for name, unit, cells in zip(names, units, body.columns, strict=True):
        filled = marks(pc.not_equal(cells, ""))
        if name == "X_Value":
            axis = RawColumn("time" if is_time else name, cells, unit="s" if is_time else None)
            if filled.any():
                columns.append(axis)
            elif not np.isnan(x_values).any():
                columns.append(replace(axis, cells=None, numbers=x_values))
        elif not name and filled.any():
            raise reading.error(
                f"{line_list(body.lines[filled])}: there are more cells than channels. Leave them out with --skip."
            )
        elif name and (name != "Comment" or filled.any()):
            label = unit if unit != "Y_Unit_Label" else ""
            columns.append(RawColumn(name, cells, unit=_UNITS.get(label.casefold(), label) or None))
    return columns
