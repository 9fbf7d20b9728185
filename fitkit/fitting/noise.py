"""Carry the `u_` columns through the derivation rules to the residuals."""

from dataclasses import replace

import numpy as np

from fitkit.arrays import Floats
from fitkit.errors import InputError, listing
from fitkit.fitting.binding import Binding
from fitkit.fitting.options import Options, Uncertainties
from fitkit.fitting.problem import Problem, Wobble
from fitkit.fitting.rows import Rows
from fitkit.physics.derive import RowError
from fitkit.physics.quantities import QUANTITIES

# The numerical derivative's step, as a share of the uncertainty.
_STEP = 0.01

SENTENCES = {
    "relative": "are taken as relative: they weigh the rows, and the scatter sets their scale",
    "absolute": "are taken as absolute: they are held to be the whole scatter",
    "partial": "are taken as absolute but partial: the rest of the scatter is estimated and added to them",
}


def with_uncertainties(
    problem: Problem, rows: Rows, options: Options
) -> tuple[Problem, Uncertainties | None, list[str], list[str]]:
    """The problem with the rows' uncertainties, how those are taken, and the notes and warnings on that."""
    given = [binding.uncertain() for binding in rows.bindings]
    names = list(dict.fromkeys(name for columns in given for name in columns))
    if options.uncertainties == "ignore":
        return problem, None, ["Any u_ columns are ignored."], []
    if not names:
        if options.uncertainties:
            raise InputError(
                f"--uncertainties {options.uncertainties} needs a u_ column for something that {rows.model.name} "
                f'rests on. Add one, such as "u_{rows.bindings[0].measured_names[0]} [%]", or drop the option.'
            )
        return problem, None, [], []
    wobbles = tuple(_wobble(problem, rows, name) for name in names)
    lacking = [campaign.name for campaign, columns in zip(rows.campaigns, given, strict=True) if not columns]
    # Weights alone are right only where they describe the measurement itself, in every row.
    whole = any(wobble.above is None for wobble in wobbles) and not lacking
    digitised = any(campaign.origin == "digitised" for campaign in rows.campaigns)
    mode = options.uncertainties or ("relative" if whole and not digitised else "partial")
    notes = [f"The uncertainties in {listing(f'u_{name}' for name in names)} {SENTENCES[mode]}."]
    warnings = (
        [f"No uncertainty is given for {listing(lacking)}, so there it counts as zero."] if lacking else []
    )
    return replace(problem, wobbles=wobbles), mode, notes, warnings


def _wobble(problem: Problem, rows: Rows, name: str) -> Wobble:
    sides, stretches = zip(*(_both_sides(binding, name) for binding in rows.bindings), strict=True)
    stretch = rows.pool(stretches)
    above, below = (rows.pool([pair[side].measured() for pair in sides]) for side in (0, 1))
    measured = stretch * (above - below if problem.kind == "absolute" else np.log(above / below))
    curves = []
    for side in (0, 1):
        parts = [pair[side].inputs() for pair in sides]
        moved = {key: rows.pool([part[key] for part in parts]) for key in rows.inputs}
        curves.append(replace(problem.curve, known={**problem.curve.known, **moved}))
    if all(np.array_equal(curves[0].known[key], curves[1].known[key]) for key in rows.inputs):
        return Wobble(measured, stretch)
    return Wobble(measured, stretch, *curves)


def _both_sides(binding: Binding, name: str) -> tuple[tuple[Binding, Binding], Floats]:
    """The campaign with `name` a little higher and a little lower, and the uncertainty over that difference."""
    if name not in binding.uncertain():
        return (binding, binding), np.zeros(len(binding.campaign))
    values = binding.quantities.get(name, as_written=True)
    uncertainty = _standard_uncertainty(binding, name, values)
    step = np.minimum(_STEP * uncertainty, np.where(values == 0, np.inf, _STEP * np.abs(values)))
    high, low = values + step, np.where(values == 0, values, values - step)
    with np.errstate(invalid="ignore", divide="ignore"):
        stretch = np.where(high > low, uncertainty / (high - low), 0.0)
    higher, lower = (
        Binding(binding.model, binding.campaign, binding.quantities.changed({name: side}))
        for side in (high, low)
    )
    return (higher, lower), stretch


def _standard_uncertainty(binding: Binding, name: str, values: Floats) -> Floats:
    campaign, column = binding.campaign, f"u_{name}"
    uncertainty, unit = binding.quantities.get(column), campaign.units.get(column)
    if unit is None and binding.unit(name):
        example = QUANTITIES[name].unit if name in QUANTITIES else binding.unit(name)
        raise InputError(
            f"{campaign.source or campaign.name}, column {column!r}: the uncertainty has no unit, and none is "
            f'assumed. Write the header as "{column} [%]" or "{column} [{example}]".'
        )
    if (wrong := ~(uncertainty >= 0)).any():
        raise RowError(
            f"{campaign.place(int(np.argmax(wrong)))}, column {column!r}: an uncertainty must be 0 or more. "
            "Correct the cell, or pass --uncertainties ignore.",
            wrong,
        )
    return uncertainty * np.abs(values) if unit == "relative" else uncertainty
