"""What the user says about a figure: where it is, and the values of its ticks."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from fitkit.errors import InputError

TickValues: TypeAlias = str | Sequence[float] | None
# How PDF, PNG, JPEG, GIF and TIFF files begin.
FIGURE_SIGNATURES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*")


def is_figure_file(file: str) -> bool:
    """Whether a file is a PDF or a picture, by its first bytes. A pipe is left unread."""
    try:
        if not (path := Path(file).expanduser()).is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(4).startswith(FIGURE_SIGNATURES) or path.suffix.casefold() == ".pdf"
    except (OSError, RuntimeError, ValueError):
        return False


@dataclass(frozen=True)
class FigureSettings:
    """The options of `fitkit digitise`. Each is None where it was not given."""

    page: int | None = None
    panel: int | None = None
    x_ticks: TickValues = None
    y_ticks: TickValues = None
    log: str | None = None
    rotate: int | None = None

    def __post_init__(self) -> None:
        if self.log not in (None, "x", "y", "xy", "yx", "none"):
            raise InputError(f"--log {self.log!r}: write x, y, xy or none.")
        if self.rotate not in (None, 0, 90, 180, 270):
            raise InputError(f"--rotate {self.rotate}: write 90, 180 or 270, in degrees clockwise.")
        for letter in "xy":
            if (ends := self.ends(letter)) and self.is_log(letter) and min(ends) <= 0:
                raise InputError(f"--{letter}-ticks: a logarithmic axis has only positive values.")

    def ends(self, letter: str) -> tuple[float, float] | None:
        """The values of the first and the last labelled tick of an axis."""
        given = self.x_ticks if letter == "x" else self.y_ticks
        if given is None:
            return None
        try:
            first, last = map(_tick_value, given.split(":") if isinstance(given, str) else given)
        except (TypeError, ValueError):
            first = last = math.nan
        if not math.isfinite(last - first) or first == last:
            raise InputError(
                f"--{letter}-ticks {given!r}: write the values of the first and the last labelled tick as "
                "FIRST:LAST, such as 0:90 or 1e-2:1e3."
            )
        return first, last

    def is_log(self, letter: str) -> bool | None:
        """Whether an axis was stated to be logarithmic; None where the ticks have to tell."""
        return None if self.log is None else letter in self.log

    def flags(self) -> list[str]:
        """The options that were given, as on the command line."""
        ticks = {
            f"{letter}-ticks": "{:g}:{:g}".format(*ends) for letter in "xy" if (ends := self.ends(letter))
        }
        given = {"page": self.page, "panel": self.panel, **ticks, "log": self.log, "rotate": self.rotate}
        return [f"--{name} {value}" for name, value in given.items() if value is not None]


def _tick_value(value: str | float) -> float:
    return float(re.sub(r"^10\^", "1e", value.strip().replace("−", "-")) if isinstance(value, str) else value)
