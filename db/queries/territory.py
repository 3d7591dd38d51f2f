"""The one place where a rep is confined to their own accounts.

Every query on a confined connection gets a WITH clause in which each table about customers is
redefined, under its own name, as the rep's part of it. A query needs no condition of its own, and
a new table is covered as soon as it has a `customer_id` or `customer_key` column.
"""

from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from db.schema import metadata
from db.schema.sales import customers

KEYS = {"customer_id": "id", "customer_key": "key"}


def confine(connection: sa.Connection, owner: str) -> None:
    shadows = _shadows(connection.dialect.default_schema_name, owner)

    def rewrite(_connection: Any, statement: Any, many: Any, one: Any, _options: Any) -> Any:
        if not isinstance(statement, sa.Select | sa.CompoundSelect):
            raise TypeError("A rep's connection runs only SELECT constructs, which it can confine.")
        return statement.add_cte(*shadows), many, one

    sa.event.listen(connection, "before_execute", rewrite, retval=True)


@lru_cache(maxsize=256)
def _shadows(schema: str | None, owner: str) -> tuple[sa.CTE, ...]:
    def real(table: sa.Table) -> sa.TableClause:
        # Only a name with its schema reaches past the WITH clause to the table itself.
        return sa.table(table.name, *(sa.column(column.name) for column in table.c), schema=schema)

    def shadow(table: sa.TableClause, condition: sa.ColumnElement[bool]) -> sa.CTE:
        return sa.select(table).where(condition).cte(table.name).prefix_with("NOT MATERIALIZED")

    book = real(customers)
    shadows, mine = [shadow(book, book.c.owner == owner)], book.alias("territory")
    for table in map(real, metadata.sorted_tables):
        for column, key in KEYS.items():
            if column in table.c:
                owned = sa.exists().where(mine.c[key] == table.c[column], mine.c.owner == owner)
                shadows.append(shadow(table, owned))
                break
    return tuple(shadows)
