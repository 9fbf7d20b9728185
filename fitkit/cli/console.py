"""Printing: results to standard output, warnings to standard error. Users' text is never read as markup."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from fitkit.files import strict_json


def print_json(value: Any) -> None:
    """Print strict JSON."""
    print(strict_json(value))


def warn(sentences: Iterable[str]) -> None:
    """Print warnings."""
    for sentence in sentences:
        print(f"warning: {sentence}", file=sys.stderr)


def cell(value: object, digits: int = 5) -> str:
    """A value as a table shows it. What is unknown is a dash."""
    if value is None or value != value:
        return "–"
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "", left: int = 1
) -> None:
    """Print a table whose first `left` columns are text. A number is never cut to fit the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(
            Text(name), justify="left" if index < left else "right", max_width=70, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(cell(value)) for value in row))
    console = Console(width=10_000, highlight=False)
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)
    console.print()
