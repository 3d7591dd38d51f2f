"""`whitespot load`."""

from pathlib import Path
from typing import Annotated

import typer

from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress


def load(
    sales: Annotated[list[Path], typer.Argument(help="Sales files.")],
    customers: Annotated[list[Path] | None, typer.Option(help="A customer table.")] = None,
    products: Annotated[list[Path] | None, typer.Option(help="A product table.")] = None,
    currency: Annotated[str | None, typer.Option(help="The company's currency.")] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Load sales, with optional customer and product tables."""
    from db.database import Database
    from db.loading.choices import Choices
    from db.loading.load import load_files

    with show_progress() as progress:
        outcome = load_files(
            Database(db),
            sales,
            customers=customers or (),
            products=products or (),
            choices=Choices(currency=currency),
            progress=progress,
        )
    print(f"Loaded {outcome.lines:,} lines, revenue {outcome.revenue:,.2f}.")
