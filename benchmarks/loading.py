"""Loading a million rows, against pandas.read_csv on the same file: the ratio of times, and the peak memory.

Each reading runs in a new process, the two readers in turn. A shared machine's speed drifts, so the ratio is given
twice: of the least times, and as the median over the pairs. Imports are not timed.
"""

import json
import subprocess
import sys
import tempfile
import time
from csv import QUOTE_NONNUMERIC
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

ROWS = 1_000_000
REPEATS = 7


@dataclass(frozen=True)
class Dialect:
    """One kind of file. pandas is told the `options` for reading it, and fitkit nothing."""

    options: dict[str, Any] = field(default_factory=dict)
    writing: dict[str, Any] = field(default_factory=dict)
    title: str = ""
    decimals: int | None = 3
    empty_share: float = 0.0


DIALECTS = {
    "commas, 6 digits": Dialect(),
    "commas, 17 digits": Dialect(decimals=None),
    "commas, always 3 decimals": Dialect(writing={"float_format": "%.3f"}),
    "semicolons, decimal commas, a title": Dialect({"sep": ";", "decimal": ","}, title="Boiling rig\n"),
    "spaces": Dialect({"sep": " "}),
    "Excel's UTF-8: a BOM and CRLF": Dialect({"encoding": "utf-8-sig"}, {"lineterminator": "\r\n"}),
    "tabs, cp1252 and CRLF": Dialect({"sep": "\t", "encoding": "cp1252"}, {"lineterminator": "\r\n"}),
    "quoted labels": Dialect(writing={"quoting": QUOTE_NONNUMERIC}),
    "1 % of the numbers NA": Dialect(writing={"na_rep": "NA"}, empty_share=0.01),
    "1 % of the numbers empty": Dialect(empty_share=0.01),
}


def _write(path: Path, dialect: Dialect) -> None:
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    headers = ("P[kPa]", "D[mm]", "L[m]", "G[kg/m^2/s]", "dh_in[kJ/kg]", "T_in[°C]", "x_out", "q_c[kW/m^2]")
    table = pd.DataFrame(random.uniform(1, 1000, (ROWS, len(headers))), columns=headers)
    table = table if dialect.decimals is None else table.round(dialect.decimals)
    table = table.mask(random.random(table.shape) < dialect.empty_share)
    table["fluid"] = random.choice(["Water", "R-113", "LN2"], ROWS)
    table["source"] = random.choice([f"rig-{number}" for number in range(60)], ROWS)
    with path.open("w", newline="", encoding=dialect.options.get("encoding", "utf-8")) as stream:
        stream.write(dialect.title)
        options = {key: value for key, value in dialect.options.items() if key != "encoding"}
        table.to_csv(stream, index=False, **options, **dialect.writing)


def _measure(reader: str, path: str, dialect: Dialect) -> None:
    import pandas as pd

    from fitkit.data.load import load

    options = {**dialect.options, "skiprows": dialect.title.count("\n")}
    start = time.perf_counter()
    table = load(path).table if reader == "fitkit" else pd.read_csv(path, **options)
    seconds = time.perf_counter() - start
    assert table.shape == (ROWS, 10)
    assert table.select_dtypes("number").shape[1] == 8
    if sys.platform == "win32":
        import psutil

        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, peak]))


def _run(*arguments: object) -> str:
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def main() -> None:
    """Print a line for each kind of file. The aims are a ratio of 3 and 1,000 MB."""
    print(f"Loading {ROWS:,} rows of 8 numbers and 2 labels")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rig.csv"
        for dialect in DIALECTS:
            _run("write", path, dialect)  # Apart, since a child inherits its parent's peak memory.
            runs = [json.loads(_run(reader, path, dialect)) for reader in ("fitkit", "pandas") * REPEATS]
            ours, theirs = ([seconds for seconds, _ in runs[first::2]] for first in (0, 1))
            print(
                f"  {dialect} ({path.stat().st_size / 1e6:.0f} MB): {min(ours) / min(theirs):.2f} times "
                f"pandas.read_csv ({min(ours):.2f} s against {min(theirs):.2f} s), "
                f"median {median(a / b for a, b in zip(ours, theirs, strict=True)):.2f}, "
                f"peak memory {max(peak for _, peak in runs[::2]) / 1e6:.0f} MB"
            )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1] == "write":
        _write(Path(sys.argv[2]), DIALECTS[sys.argv[3]])
    else:
        _measure(sys.argv[1], sys.argv[2], DIALECTS[sys.argv[3]])
