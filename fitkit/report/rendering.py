"""Render many figures, on several cores where that pays."""

import hashlib
import multiprocessing
import signal
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from fitkit.report.drawing import render
from fitkit.report.style import japanese_font
from fitkit.studies.chart import Chart

# A worker takes as long to start as about this many panels take to draw.
_PANELS_A_WORKER = 14


def fingerprint(chart: Chart) -> str:
    """The same for charts that give the same files."""
    digest = hashlib.sha256(_renderer())
    digest.update(repr((chart.origin, chart.note)).encode())
    for panel in chart.panels:
        digest.update(repr((panel.x, panel.y, panel.title, panel.square)).encode())
        for series in panel.series:
            parts = (
                value.tobytes() if hasattr(value, "tobytes") else repr(value).encode()
                for value in vars(series).values()
            )
            digest.update(b"|".join(parts))
    return digest.hexdigest()


@cache
def _renderer() -> bytes:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(
        b"".join(sources) + repr((matplotlib.__version__, japanese_font())).encode()
    ).digest()


def render_all(subjects: Sequence[Chart | Figure]) -> list[dict[str, bytes]]:
    """Each figure in every format. This process works from the end of the queue, and workers from its start."""
    from joblib import cpu_count
    from joblib.externals.loky import ProcessPoolExecutor

    # Workers would have to import seaborn for a chart with data, which takes longer than drawing it.
    portable = {
        index: len(chart.panels)
        for index, chart in enumerate(subjects)
        if isinstance(chart, Chart)
        and not any(s.kind == "data" for panel in chart.panels for s in panel.series)
    }
    workers = min(cpu_count() - 1, sum(portable.values()) // _PANELS_A_WORKER, 4)
    if workers < 1 or multiprocessing.current_process().daemon:
        return [render(subject) for subject in subjects]
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        largest_first = sorted(portable, key=lambda index: -portable[index])
        futures = {index: pool.submit(render, subjects[index]) for index in largest_first}
        done = {index: render(subject) for index, subject in enumerate(subjects) if index not in futures}
        for index in reversed(futures):
            if futures[index].cancel():
                done[index] = render(subjects[index])
        return [done.get(index) or futures[index].result() for index in range(len(subjects))]
    finally:
        pool.shutdown(wait=True, kill_workers=True)
