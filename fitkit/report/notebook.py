"""A result as Jupyter shows it."""

from fitkit.fitting.result import Result
from fitkit.report.findings import findings
from fitkit.report.parts import fits_of
from fitkit.report.result_tables import main_tables
from fitkit.report.templates import render_template
from fitkit.studies.rounding import rounding


def result_html(result: Result) -> str:
    """The finding, the warnings and the main tables. It needs no script or style sheet."""
    tables = main_tables(result, {name: rounding(fit) for name, fit in fits_of(result).items()})
    return render_template("notebook.html", result=result, findings=findings(result), tables=tables)
