"""The options of every command that reads DATA."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

# Each is the keyword of that name in `fitkit.load`: its type, its placeholder and its help.
_OPTIONS: dict[str, tuple[Any, str, str]] = {
    "set": (list[str], "NAME=VALUE", 'Add a constant column: "P=0.1 MPa".'),
    "column": (list[str], "NAME=HEADER", 'Say what a column holds: "q_c [W/cm^2]=Burnout".'),
    "where": (list[str], "CONDITION", 'Keep the rows where this holds: "x_out < 0". Numbers are SI.'),
    "sheet": (str, "NAME", "The workbook's sheet, by name or by number from 1."),
    "encoding": (str, "NAME", "The text encoding, such as cp1252 or shift-jis."),
    "separator": (str, "SIGN", "What separates the cells: one character, tab or space."),
    "decimal": (str, "SIGN", "The decimal sign: point or comma."),
    "header": (int, "LINE", "The line of the column names; 0 where there is none."),
    "skip": (list[str], "LINES", "Leave out lines of the file: 7, 13-15 or 40-."),
    "missing": (list[str], "TEXT", "Read this cell as empty: ovl, or -999."),
    "fill_down": (list[str], "HEADER", "Repeat a column's values into the empty cells below; or none."),
    "ambient": (str, "PRESSURE", 'What gauge pressures are counted from: "98 kPa". Default: 1 atm.'),
}


def reads_data(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options. It takes them as `reading`, the keywords for `load` that were given."""
    signature = inspect.signature(command, eval_str=True)
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [p.replace(kind=keyword) for p in signature.parameters.values() if p.name != "reading"]
    for name, (kind, placeholder, explanation) in _OPTIONS.items():
        option = typer.Option(f"--{name.replace('_', '-')}", metavar=placeholder, help=explanation)
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(f"reading_{name}", keyword, default=None, annotation=annotation))

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        given = {name: arguments.pop(f"reading_{name}") for name in _OPTIONS}
        command(
            **arguments, reading={name: value for name, value in given.items() if value not in (None, [])}
        )

    with_options.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options
