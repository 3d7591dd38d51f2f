"""`whitespot status`."""

import json
from typing import Annotated

import typer

from analytics import formats
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl


def status(
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Show what is loaded, and whether the analysis is up to date."""
    from db.opening import open_database
    from db.queries.snapshot import TOTALS, take_snapshot
    from db.queries.status import loaded_totals

    with take_snapshot(open_database(db)) as snapshot:
        totals = snapshot.rows(loaded_totals())[0]
        run, currency = snapshot.part(TOTALS), snapshot.currency
        current = run is not None and run.data_version == snapshot.data_version
    if as_json:
        extra = {"revenue": round(totals.revenue, 2), "currency": currency, "analysed": current}
        print(json.dumps(totals._asdict() | extra, default=str))
        return
    if not totals.lines:
        print("No sales are loaded. Add some with: whitespot load SALES.csv")
        return
    dates = f"{totals.first_date} to {totals.last_date}" if totals.first_date else "none"
    for label, value in (
        ("Lines", formats.count(totals.lines)),
        ("Customers", formats.count(totals.customers)),
        ("Products", formats.count(totals.products)),
        ("Revenue", f"{formats.currency_prefix(currency)}{totals.revenue:,.2f}"),
        ("Dates", dates),
        ("Analysis", "up to date" if current else "due: run `whitespot analyze`"),
    ):
        print(f"{label:<10} {value}")
