"""What running a study gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fitkit.fitting.result import Comparison, Fit

if TYPE_CHECKING:
    from fitkit.studies.boiling.section import CurveSet
    from fitkit.studies.views import View


@dataclass(frozen=True, eq=False)
class Section:
    """One fit or comparison of a study. `name` is unique in the study, and safe in a file name."""

    name: str
    title: str
    result: Fit | Comparison
    description: str = ""


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A study's results. `command` repeats the run; `stand_ins` maps each absent campaign to its stand-in."""

    name: str
    title: str
    description: str = ""
    sections: tuple[Section, ...] = ()
    views: "tuple[View, ...]" = ()
    curves: "tuple[CurveSet, ...]" = ()
    stand_ins: dict[str, str] = field(default_factory=dict)
    command: str = ""
