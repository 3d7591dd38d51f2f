"""`whitespot load`."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from db.common.errors import InputError
from db.intake.interpreting.choices import parse_choices
from whitespot.commands.analyze import run_analysis
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress, warn

if TYPE_CHECKING:
    from db.intake.load import Outcome


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


WIDEST_CELL = 32
ALIGNMENT = "><<<>>"  # of the example rows

Files = list[Path] | None
Texts = list[str] | None


def load(
    sales: Annotated[
        Files, typer.Argument(metavar="SALES...", help="CSV (also packed), Excel or Parquet.")
    ] = None,
    customers: Annotated[Files, _option("FILE", "A customer table; may repeat.")] = None,
    products: Annotated[Files, _option("FILE", "A product table; may repeat.")] = None,
    orders: Annotated[Files, _option("FILE", "The order headers of the lines; may repeat.")] = None,
    source: Annotated[
        str | None, _option("URL", "A database to read sales from.", "--from")
    ] = None,
    query: Annotated[str | None, _option("SQL", "The SELECT to run there.")] = None,
    column: Annotated[Texts, _option("ROLE=HEADER", "Say what a column is; may repeat.")] = None,
    where: Annotated[
        Texts, _option("HEADER=VALUE", "Keep such rows (!= leaves them out); may repeat.")
    ] = None,
    returns: Annotated[
        Texts, _option("HEADER=VALUE", "Such rows are credit notes; may repeat.")
    ] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "How to read 01/02/03.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "How to read 1.234.")] = None,
    sign: Annotated[
        str | None, _option("keep|flip", "Flip it where sales are written as negative.")
    ] = None,
    amounts: Annotated[str | None, _option("whole|cents", "How to read 1999.")] = None,
    rate: Annotated[
        Texts, _option("CURRENCY=FACTOR", "One unit's worth in your currency; may repeat.")
    ] = None,
    currency: Annotated[str | None, _option("CODE", "Your currency, such as EUR.")] = None,
    wide: Annotated[str | None, _option("FIRST:LAST", "A pivot's columns of amounts.")] = None,
    sheet: Annotated[Texts, _option("NAME", "The sheet that holds sales; may repeat.")] = None,
    encoding: Annotated[str | None, _option("NAME", "A text file's code page.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Remove all earlier loads, for good.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be loaded, and load nothing.")
    ] = False,
    analyze: Annotated[bool, typer.Option("--analyze", help="Analyse after loading.")] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Load sales, with optional customer, product and order tables."""
    from db.intake.load import Source, load_files, source_names
    from db.intake.reading.query import read_query
    from db.opening import open_database
    from db.upkeep.jobs import exclusive_job

    if bool(source) != bool(query):
        raise InputError("--from and --query go together: the database, and the SELECT to run.")
    repeated = {"column": column, "where": where, "returns": returns, "rate": rate, "sheet": sheet}
    single = {"date-order": date_order, "decimal": decimal, "currency": currency}
    single |= {"sign": sign, "amounts": amounts, "wide": wide, "encoding": encoding}
    options = [(name, value) for name, values in repeated.items() for value in values or ()]
    options += [(name, value) for name, value in single.items() if value]
    choices = parse_choices(options, replace=replace)
    database = open_database(db)
    sources: list[Source] = list(sales or ())
    tables = [*(customers or ()), *(products or ()), *(orders or ())]
    if source and query:
        with show_progress() as progress:
            result = read_query(source, query, progress=progress)
        sources += [result] if len(result) else []
        if not sources and not tables:
            print("The query returned no rows, so nothing was loaded.")
            return
    job = exclusive_job(database, f"Load of {source_names([*sources, *tables])}")
    with nullcontext() if dry_run else job, show_progress() as progress:
        outcome = load_files(
            database,
            sources,
            customers=customers or (),
            products=products or (),
            orders=orders or (),
            choices=choices,
            dry_run=dry_run,
            progress=progress,
        )
    _report(outcome)
    if analyze and not dry_run:
        run_analysis(database)


def _report(outcome: "Outcome") -> None:
    from db.intake import summary

    findings = outcome.findings
    for reading in findings.readings:
        print(f"{reading.name} ({reading.kind})")
        for role, header in summary.columns_taken(reading):
            print(f"  {role:<17}{header}")
        if reading.examples:
            print(f"  {summary.confirmation(reading)}")
            _print_rows([summary.EXAMPLE_HEADERS, *map(summary.example_cells, reading.examples)])
    for note in findings.notes:
        print(note)
    if aside := summary.rows_set_aside(findings):
        command = f" (`whitespot loads --set-aside {outcome.load_id}` lists them)"
        print(f"Set aside{command if outcome.load_id else ''}:", *aside, sep="\n  ")
    print(f"{'Loaded' if outcome.load_id else 'Would load'} {summary.headline(outcome)}.")
    if overlap := summary.overlap(outcome):
        print(overlap)
    for message in findings.warnings:
        warn(message)


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    shown = [[_clipped(cell) for cell in row] for row in rows]
    widths = [max(map(len, cells)) for cells in zip(*shown, strict=True)]
    for row in shown:
        cells = zip(row, ALIGNMENT, widths, strict=True)
        print("   ", *(f"{cell:{side}{width}} " for cell, side, width in cells))


def _clipped(cell: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in cell)
    return text if len(text) <= WIDEST_CELL else f"{text[: WIDEST_CELL - 3]}..."
