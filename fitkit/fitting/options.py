"""What a user may choose about a fit. The command line, study files and `fitkit.fit` share these names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

from fitkit.errors import InputError, listing, nearest

Residual = Literal["log", "relative", "absolute"]
Method = Literal["covariance", "jackknife", "bootstrap", "profile", "posterior"]
Loss = Literal["squares", "huber", "soft-l1", "cauchy"]
Uncertainties = Literal["relative", "absolute", "partial", "ignore"]
Weighting = Literal["points", "equal", "random-effects"]

DEFAULT_RESAMPLES = 1000
# Fewer cannot place the ends of a 95 % interval at all.
MIN_RESAMPLES = 20

_CHOICES = {
    "residual": Residual,
    "intervals": Method,
    "loss": Loss,
    "uncertainties": Uncertainties,
    "weighting": Weighting,
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `fitkit.fit` for each option. None leaves the choice to the data."""

    start: Mapping[str, float] = field(default_factory=dict)
    fix: Mapping[str, float | None] = field(default_factory=dict)
    free: Sequence[str] = ()
    bound: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    per: Mapping[str, str] = field(default_factory=dict)
    residual: Residual | None = None
    loss: Loss = "squares"
    uncertainties: Uncertainties | None = None
    campaign: str | None = None
    weighting: Weighting | None = None
    by: str | None = None
    in_range_only: bool = False
    intervals: Method | None = None
    bootstrap: int | None = None
    cross_validate: bool = False
    seed: int = 0
    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise InputError(
                    f"--{name} cannot be {value!r}.{nearest(str(value), get_args(kind))} "
                    f"The choices are {listing(get_args(kind))}."
                )
        if self.bootstrap and self.bootstrap < MIN_RESAMPLES:
            raise InputError(
                f"--bootstrap needs at least {MIN_RESAMPLES} resamples, not {self.bootstrap}. "
                f"{DEFAULT_RESAMPLES} is usual."
            )
        if self.bootstrap and self.intervals not in (None, "bootstrap"):
            raise InputError(f"--bootstrap and --intervals {self.intervals} are two methods. Choose one.")
        if self.seed < 0:
            raise InputError(f"--seed must be 0 or more, not {self.seed}.")
        if self.jobs is not None and self.jobs < 1 and self.jobs != -1:
            raise InputError(f"--jobs must be 1 or more, or -1 for every core, not {self.jobs}.")

    @property
    def declared(self) -> set[str]:
        """The names that the user has called constants. In a formula only a start or a value overrules a column."""
        return {*self.start, *(name for name, value in self.fix.items() if value is not None)}

    def chosen(self) -> dict[str, Any]:
        """The options that are not at their default and that bear on the numbers."""
        default = Options()
        names = (option.name for option in fields(self) if option.name not in ("jobs", "scheduler"))
        return {name: getattr(self, name) for name in names if getattr(self, name) != getattr(default, name)}


def as_fixes(fix: Mapping[str, float | None] | Sequence[str] | None) -> Mapping[str, float | None]:
    """Constants to hold, as a mapping in which None means the published value."""
    return fix if isinstance(fix, Mapping) else dict.fromkeys([fix] if isinstance(fix, str) else fix or ())
