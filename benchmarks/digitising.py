"""How many of a figure's points `fitkit digitise` finds, and how many of its finds are real.

    python -m benchmarks.digitising [FIRST_SEED]

A find is real if it lies within a tolerance of a true point along both axes, and each true point is used once.
The figures are seeded. The digitiser was developed on seeds below 2000, so the measurement starts there.
It needs gnuplot, pdflatex and pgfplots, and reads the published figures from ../shared/figures.
"""

import io
import sys
import tempfile
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import fitkit
from benchmarks import digitising_figures as figures
from benchmarks import digitising_scans as scans
from benchmarks.digitising_figures import Scale, Truth
from fitkit.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared" / "figures"
FIRST_SEED = 2000
REFIT_SEEDS = range(2010, 2050)
SHAPES = {"o": "circle", "s": "square", "^": "triangle", "v": "triangle down", "D": "diamond"}


@dataclass
class Score:
    """Counts of points. `grouped` were also put in the right series, and `worst` is a share of the axis."""

    true: int
    found: int
    matched: int
    grouped: int
    worst: float


def pairs(truth, true, found, tolerance):
    """The true and the found points that match one to one, and their distances."""
    a, b = (np.column_stack([truth.x.share(p[:, 0]), truth.y.share(p[:, 1])]) for p in (true, found))
    distances = np.abs(a[:, None] - b).max(axis=2)
    rows, columns = linear_sum_assignment(np.where(distances <= tolerance, distances, 1e3))
    is_near = distances[rows, columns] <= tolerance
    return rows[is_near], columns[is_near], distances[rows, columns][is_near]


def score(truth, figure, tolerance):
    """Compare a digitised figure with the truth. A series that the legend names must have that name."""
    table = figure.table
    true = np.vstack(list(truth.series.values()))
    rows, _, distances = pairs(truth, true, table[["x", "y"]].to_numpy(), tolerance)
    found = {name: part[["x", "y"]].to_numpy() for name, part in table.groupby("series")}
    shared = np.array(
        [
            [
                len(pairs(truth, points, other, tolerance)[0]) * (name == title or not truth.is_named)
                for title, other in found.items()
            ]
            for name, points in truth.series.items()
        ]
    )
    grouped = shared[linear_sum_assignment(-shared)].sum()
    return Score(len(true), len(table), len(rows), int(grouped), float(distances.max(initial=0)))


def published(folder):
    """The four published figures. Their axes' limits are read from the figures by eye."""
    figures = {
        "mccaffrey.pdf": ((0.008, 1, True), (40, 1000, True), {}),
        "kemp.jpeg": ((0, 90, False), (0.1, 1, True), {"x_ticks": "0:90", "y_ticks": "0.1:1", "log": "y"}),
        "mohammadian.png": ((0, 10, False), (0, 7, False), {"x_ticks": "0:10", "y_ticks": "0:7"}),
        "seth.png": (
            (1e-4, 500, True),
            (10, 1e3, True),
            {"x_ticks": "1e-4:1e2", "y_ticks": "10:1e3", "log": "xy"},
        ),
    }
    truths = []
    for name, (x, y, options) in figures.items():
        table = pd.read_csv((folder / name).with_suffix(".csv"), dtype={"series": str})
        series = {title: part[["x", "y"]].to_numpy() for title, part in table.groupby("series")}
        truths.append(
            Truth(folder / name, Scale(*x, None), Scale(*y, None), series, options, is_named=not options)
        )
    return truths


def refit_from_scan(truth):
    """Store a scan of monde-simulated with `fitkit add`, and refit Imura's law in the working directory.

    Returns the number of points, and the change of each constant in standard errors of the table's own fit.
    The series are named as a user would name them from the checking picture.
    """
    options = [f"--{name.replace('_', '-')}={first}:{last}" for name, (first, last) in truth.options.items()]
    for name, (marker, is_filled) in truth.symbols.items():
        options += ["--series", f"{'filled' if is_filled else 'hollow'} {SHAPES[marker]}={name}"]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
        status = main(["add", str(truth.path), "--figure", "monde-9", "--force", *options])
    if status:
        raise fitkit.InputError(errors.getvalue())
    table, scan = (fitkit.fit("imura", data).parameters for data in ("monde-simulated", "monde-thermosyphon"))
    changes = {name: (scan[name].value - table[name].value) / table[name].stderr for name in ("C", "n")}
    return len(fitkit.load("monde-thermosyphon")), changes


def measure(title, truths, tolerance):
    """Print one row of the table."""
    scores, seconds, refused = [], [], 0
    for truth in truths:
        start = time.process_time()
        try:
            figure = fitkit.digitise(truth.path, **truth.options)
        except fitkit.InputError as error:
            print(f"  refused: {error}", file=sys.stderr)
            refused += 1
            continue
        seconds.append(time.process_time() - start)
        scores.append(score(truth, figure, tolerance))
        if (last := scores[-1]).grouped < (0.85 if figure.kind == "scan" else 1) * max(last.true, last.found):
            print(f"  {truth.path.name}: {last}, {len(figure.warnings)} warnings", file=sys.stderr)
    true, found, matched, grouped = (sum(astuple(each)[n] for each in scores) for n in range(4))
    worst = min(each.matched / max(each.true, each.found) for each in scores)
    shares = " | ".join(
        f"{100 * share:.1f} %" for share in (matched / true, matched / found, grouped / matched, worst)
    )
    print(
        f"| {title} | {len(scores)} | {refused} | {true} | {shares} | {np.median(seconds):.1f} |", flush=True
    )


def run(first, folder):
    print(
        "| figures | read | refused | points | found | real | in the right series | worst figure | CPU seconds |"
    )
    if SHARED.is_dir():
        for truth in published(SHARED):
            measure(truth.path.name, [truth], 0.005 if truth.options else 0.002)
    for title, make, size, tolerance in (
        ("Matplotlib", figures.matplotlib_figure, 25, 0.002),
        ("gnuplot", figures.gnuplot_figure, 25, 0.002),
        ("pgfplots", figures.pgfplots_figure, 20, 0.002),
        ("scans like Monde's Fig. 9", scans.monde_scan, 6, 0.005),
        ("scans like Ogata's Fig. 3", scans.ogata_scan, 6, 0.005),
        ("varied scans", scans.varied_scan, 20, 0.005),
    ):
        measure(title, (make(seed, folder) for seed in range(first, first + size)), tolerance)
    for seed in (each + first - FIRST_SEED for each in REFIT_SEEDS):
        try:
            size, changes = refit_from_scan(scans.simulated_monde_scan(seed, folder))
            print(
                f"monde-simulated, seed {seed}: {size} points, standard errors",
                {k: round(v, 2) for k, v in changes.items()},
            )
        except fitkit.InputError as error:
            print(f"monde-simulated, seed {seed}: {error}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        run(int(sys.argv[1]) if len(sys.argv) > 1 else FIRST_SEED, Path(scratch))
