"""Industry growth rates typed on the page. They overrule the files' and outlast loads."""

import sqlalchemy as sa

from db.connection.database import Database
from db.edits.settings import set_setting
from db.intake.storing.directory import GROWTH, Directory, read_known
from db.intake.storing.store import load_ids, require_unchanged
from db.queries.settings import get_setting
from db.schema.sales import customers


def industries(connection: sa.Connection, most: int) -> list[sa.Row]:
    """The largest industries: `industry`, `customers` and their mean `growth`."""
    size = sa.func.count().label("customers")
    growth = sa.func.avg(customers.c.industry_growth).label("growth")
    query = sa.select(customers.c.industry, size, growth).where(customers.c.industry.is_not(None))
    ordered = query.group_by(customers.c.industry).order_by(size.desc(), customers.c.industry)
    return list(connection.execute(ordered.limit(most)))


def typed_growth(connection: sa.Connection) -> dict[str, float]:
    return get_setting(connection, GROWTH, {})


def save_growth(database: Database, rates: dict[str, float | None]) -> None:
    """Set these industries' yearly growth, as fractions. None goes back to what the files say."""
    with database.read() as connection:
        merged = typed_growth(connection) | rates
        typed = {industry: rate for industry, rate in merged.items() if rate is not None}
        loaded = load_ids(connection)
        directory = Directory(connection, read_known(connection, loaded), growth=typed)
    with database.write() as connection:
        require_unchanged(connection, loaded)
        set_setting(connection, GROWTH, typed or None)
        directory.changes["customer"].write(connection)
