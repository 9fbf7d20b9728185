"""Loading a million rows, against pandas.read_csv on the same file: the ratio of times, and the peak memory.

Each reading runs in a new process, and the least time of three counts. Imports are not timed.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

ROWS = 1_000_000
REPEATS = 3
# For each file: how pandas writes and reads it, and what stands above its header.
DIALECTS: dict[str, tuple[dict[str, Any], str]] = {
    "commas, 6 digits": ({}, ""),
    "commas, 17 digits": ({}, ""),
    "semicolons, decimal commas, a title": ({"sep": ";", "decimal": ","}, "Boiling rig\n"),
    "spaces": ({"sep": " "}, ""),
}


def _write(path: Path, dialect: str) -> None:
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    headers = ("P[kPa]", "D[mm]", "L[m]", "G[kg/m^2/s]", "dh_in[kJ/kg]", "T_in[degC]", "x_out", "q_c[kW/m^2]")
    table = pd.DataFrame(random.uniform(1, 1000, (ROWS, len(headers))), columns=headers)
    table = table if "17" in dialect else table.round(3)
    table["fluid"] = random.choice(["Water", "R-113", "LN2"], ROWS)
    table["source"] = random.choice([f"rig-{number}" for number in range(60)], ROWS)
    options, title = DIALECTS[dialect]
    with path.open("w", newline="") as stream:
        stream.write(title)
        table.to_csv(stream, index=False, **options)


def _measure(reader: str, path: str, dialect: str) -> None:
    import pandas as pd

    from fitkit.data.load import load

    options, title = DIALECTS[dialect]
    start = time.perf_counter()
    table = (
        load(path).table if reader == "fitkit" else pd.read_csv(path, skiprows=title.count("\n"), **options)
    )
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
            ours, theirs = (min(seconds for seconds, _ in runs[first::2]) for first in (0, 1))
            print(
                f"  {dialect} ({path.stat().st_size / 1e6:.0f} MB): {ours / theirs:.2f} times pandas.read_csv "
                f"({ours:.2f} s against {theirs:.2f} s), peak memory {max(p for _, p in runs[::2]) / 1e6:.0f} MB"
            )


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    elif sys.argv[1] == "write":
        _write(Path(sys.argv[2]), sys.argv[3])
    else:
        _measure(*sys.argv[1:])
