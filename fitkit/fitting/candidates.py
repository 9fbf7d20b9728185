"""The conditions at which a next measurement could be made."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fitkit.arrays import Column
from fitkit.correlations.correlation import Correlation
from fitkit.data.campaign import Campaign
from fitkit.errors import InputError, count, listing, nearest
from fitkit.fitting.binding import Binding
from fitkit.physics.derive import RowError
from fitkit.physics.fluids import fluid_name
from fitkit.physics.quantities import QUANTITIES
from fitkit.physics.units import parse_value

_MOST = 5000
_LEVELS = 41
_UNIT = re.compile(r"[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*(.*)")


@dataclass(frozen=True, eq=False)
class Candidates:
    """A table of possible conditions, and sentences on how it was made."""

    campaign: Campaign
    notes: list[str]


def candidates(
    models: Sequence[Correlation], data: Sequence[Campaign], ranges: Mapping[str, str], labels: Sequence[str]
) -> Candidates:
    """A grid over `ranges`. A needed condition without a range keeps to what the data span.

    `labels` are the columns by which constants are fitted.
    """
    table = pd.concat([campaign.table for campaign in data], ignore_index=True)
    units = {name: unit for campaign in data for name, unit in campaign.units.items()}
    levels = {}
    for written, text in ranges.items():
        name = data[0].column_name(written)
        if name not in table and name not in QUANTITIES:
            raise InputError(
                f"--range {written}: no such column or quantity.{nearest(name, [*table, *QUANTITIES])}"
            )
        units.setdefault(name, QUANTITIES[name].unit if name in QUANTITIES else None)
        is_text = name == "fluid" or (name in table and not pd.api.types.is_numeric_dtype(table[name]))
        levels[name] = _texts(name, text) if is_text else _numbers(name, str(text), units[name])

    def bindings(columns: Mapping[str, Column]) -> list[Binding]:
        campaign = Campaign("the planned conditions", pd.DataFrame(columns), units, headers=data[0].headers)
        return [Binding(model, campaign) for model in models]

    # Derived columns go first, so that a range on x and gap is not overruled by the data's own x_de.
    spare = [str(name) for name in table if name not in levels]
    spare.sort(key=lambda name: name in QUANTITIES and QUANTITIES[name].kind == "condition")
    kept = [*levels, *spare]
    for name in spare:
        trial = bindings({other: np.empty(0) for other in kept if other != name})
        if name not in labels and all(binding.has_inputs() for binding in trial):
            kept.remove(name)
    notes = []
    for name in kept[len(levels) :]:
        levels[name] = _from_data(table[name])
        span = listing(levels[name]) if levels[name].dtype == object else _span(levels[name], units.get(name))
        notes.append(f"{name} has no --range, so it keeps to the data's: {span}.")
    grid = bindings(_grid(levels))
    used = {leaf for binding in grid for leaf in binding.quantities.leaves(*binding.input_names)}
    if idle := [name for name in levels if name not in used and name not in labels]:
        notes.append(f"The choice does not depend on {listing(idle)}: any value in the range will do.")
    campaign = _feasible(grid[0].campaign, models)
    notes += [
        f"{count(number, 'candidate')} dropped: {reason}." for reason, number in campaign.excluded.items()
    ]
    return Candidates(campaign, notes)


def _texts(name: str, text: str) -> Column:
    words = [word.strip() for word in text.split(",")]
    return np.array([fluid_name(word) if name == "fluid" else word for word in words], dtype=object)


def _numbers(name: str, text: str, unit: str | None) -> Column:
    """Read "0.1:0.5 MPa", "5,7,9 mm" or "9 mm". A unit at the end holds for every number that has none."""
    parts = [part.strip() for part in text.split(":" if ":" in text else ",")]
    last = _UNIT.fullmatch(parts[-1])
    try:
        if unit is None and last and last[1]:
            raise InputError(f"the data give {name} no unit, so the range must have none either.")
        values = []
        for part in parts:
            own = _UNIT.fullmatch(part)
            written = f"{part} {last[1]}" if own and last and not own[1] else part
            values.append(parse_value(written.strip(), None if unit is None else name))
            if unit and name not in QUANTITIES and not (last and last[1]):
                raise InputError(f"give the unit, as in {unit}.")
    except InputError as error:
        raise InputError(f"--range {name}={text}: {error}") from None
    if ":" not in text:
        return np.array(values)
    if len(values) != 2 or not -math.inf < values[0] < values[1] < math.inf:
        raise InputError(
            f'--range {name}={text}: write the low end, a colon and the high end, as in "P=0.1:0.5 MPa".'
        )
    return _between(*values)


def _between(low: float, high: float) -> Column:
    return np.unique((np.geomspace if 0 < 10 * low < high else np.linspace)(low, high, _LEVELS))


def _from_data(column: "pd.Series[float]") -> Column:
    if not pd.api.types.is_numeric_dtype(column):
        return np.array(sorted(column.dropna().unique()), dtype=object)
    finite = column[np.isfinite(column)]
    return _between(finite.min(), finite.max())


def _span(values: Column, unit: str | None) -> str:
    ends = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values[0], values[-1])))
    return f"{ends} {unit or ''}".strip()


def _grid(levels: Mapping[str, Column]) -> dict[str, Column]:
    sizes = [len(values) for values in levels.values()]
    if math.prod(sizes) <= _MOST:
        picks = np.indices(sizes).reshape(len(sizes), -1)
    else:
        # The best conditions mostly lie at the ends of their ranges, so two thirds of the draws go there.
        draws = np.random.default_rng(0).uniform(-1, 2, (len(sizes), _MOST)).clip(0, 1)
        picks = np.unique(np.rint(draws * (np.array(sizes)[:, None] - 1)).astype(np.intp), axis=1)
    return {name: values[pick] for (name, values), pick in zip(levels.items(), picks, strict=True)}


def _feasible(campaign: Campaign, models: Sequence[Correlation]) -> Campaign:
    for model in models:
        while True:
            try:
                Binding(model, campaign).inputs()
                break
            except RowError as error:
                if error.rows.all():
                    raise InputError(f"No condition in these ranges can be evaluated. {error}") from None
                campaign = campaign.keep(~error.rows, "the fluid has no such state")
        inside = Binding(model, campaign).in_range()[0]
        if not inside.any():
            raise InputError(
                f"No condition in these ranges is inside {model.name}'s validity range "
                f"({listing(model.validity)}). Change --range."
            )
        campaign = campaign.keep(inside, f"outside {model.name}'s validity range")
    return campaign
