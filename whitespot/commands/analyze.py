"""`whitespot analyze`."""

from contextlib import nullcontext
from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from analytics.options import BALANCES, PARTS, SIMILARITIES, Options, segment_count
from db.common.errors import InputError
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress, warn

if TYPE_CHECKING:
    from db.connection.database import Database


def analyze(
    context: typer.Context,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="PART", help=f"Compute one of {', '.join(PARTS)}; may repeat."),
    ] = None,
    cocluster_method: Annotated[
        str, typer.Option(metavar="NAME", help="`themes`, or `paco` for the paper's merge.")
    ] = Options.cocluster_method,
    max_groups: Annotated[
        int, typer.Option(metavar="N", help="The most co-clustering groups on each axis.")
    ] = Options.max_groups,
    min_density: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="List every block this dense. Default: adaptive."),
    ] = None,
    segments: Annotated[
        str, typer.Option(metavar="K|auto", help="How many segments, or `auto` to choose.")
    ] = str(Options.segments),
    segment_method: Annotated[
        str, typer.Option(metavar="NAME", help="`fit`, or `opossum` as the paper has it.")
    ] = Options.segment_method,
    balance: Annotated[
        str, typer.Option(metavar="WHAT", help=f"Even out segments by {', '.join(BALANCES)}.")
    ] = Options.balance,
    similarity: Annotated[
        str, typer.Option(metavar="NAME", help=f"Compare customers by {', '.join(SIMILARITIES)}.")
    ] = Options.similarity,
    drop_common: Annotated[
        float,
        typer.Option(metavar="PERCENT", help="Segments ignore products that more customers buy."),
    ] = Options.drop_common,
    drop_negligible: Annotated[
        float, typer.Option(metavar="AMOUNT", help="Segments ignore products with less revenue.")
    ] = Options.drop_negligible,
    level: Annotated[
        str, typer.Option(metavar="NAME", help="`product`, or a level of the product hierarchy.")
    ] = Options.level,
    horizon: Annotated[
        int, typer.Option(metavar="DAYS", help="How far ahead to predict.")
    ] = Options.horizon,
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Ignore later sales."),
    ] = None,
    window: Annotated[
        float, typer.Option(metavar="YEARS", help="The history to find patterns in; 0 for all.")
    ] = Options.window,
    dormant_after: Annotated[
        int, typer.Option(metavar="DAYS", help="An account this long without an order is dormant.")
    ] = Options.dormant_after,
    seed: Annotated[
        int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="The same seed, the same result.")
    ] = Options.seed,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the work over a Dask cluster.")
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Compute segments, co-clusters and recommendations from the loaded sales.

    Options that a manager chose on the Data page take the place of the defaults shown here.
    """
    from analytics.pipeline.dask_workers import on_cluster
    from analytics.pipeline.saved_options import saved_options
    from db.opening import open_database

    for part in only or ():
        if part not in PARTS:
            raise InputError(f"--only takes one of {', '.join(PARTS)}, not {part!r}.")
    options = Options(
        only=tuple(only or PARTS),
        cocluster_method=cocluster_method,
        max_groups=max_groups,
        min_density=min_density,
        segments=segment_count(segments),
        segment_method=segment_method,
        balance=balance,
        similarity=similarity,
        drop_common=drop_common,
        drop_negligible=drop_negligible,
        level=level,
        horizon=horizon,
        as_of=as_of.date() if as_of else None,
        window=window,
        dormant_after=dormant_after,
        seed=seed,
    )
    typed = {
        name: value
        for name, value in asdict(options).items()
        if (source := context.get_parameter_source(name)) and source.name != "DEFAULT"
    }
    database = open_database(db)
    with database.read() as connection:
        options = saved_options(connection, **typed)
    with on_cluster(scheduler) if scheduler else nullcontext():
        run_analysis(database, options)


def run_analysis(database: "Database", options: Options | None = None) -> None:
    """Analyse with progress, by default with the saved options, then print a line on each part."""
    from analytics.pipeline import run

    with show_progress() as progress:
        parts = run.analyze(database, options, progress)
    for part in parts:
        if part.problem:
            print(part.problem)
        elif part.headline:
            print(part.headline)
        for message in part.warnings:
            warn(message)
