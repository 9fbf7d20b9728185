"""`fitkit compare`."""

from typing import Annotated, Any, cast

from typer import Option

from fitkit.cli import fit_options as shared
from fitkit.cli.data_options import reads_data


@reads_data
def command(
    data: shared.Data,
    reading: dict[str, Any],
    model: Annotated[
        list[str] | None, Option(metavar="NAME", help="A correlation to compare. Default: all that apply.")
    ] = None,
    formula: Annotated[
        list[str] | None, Option(metavar="TEXT", help="A formula of your own to compare.")
    ] = None,
    refit: Annotated[
        bool, Option("--refit", "--cross-validate", help="Refit each, and rank them by held-out error.")
    ] = False,
    by: shared.By = None,
    campaign: shared.Campaign = None,
    residual: shared.Residual = None,
    in_range_only: shared.InRangeOnly = False,
    seed: shared.Seed = 0,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    report: shared.Report = None,
    as_json: shared.Json = False,
) -> None:
    """Compare correlations by E1, E2 and E3."""
    import fitkit
    from fitkit.data.pooling import load_all

    shared.refuse_overwriting([report], data)
    result = fitkit.compare(
        load_all(data, reading),
        [*(model or ()), *(shared.one_model(None, text) for text in formula or ())],
        by=by,
        refit=refit,
        campaign=campaign,
        residual=cast(Any, residual),
        in_range_only=in_range_only,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
    )
    shared.show(result, as_json, report)
