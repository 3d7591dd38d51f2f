"""The loads, newest first."""

import sqlalchemy as sa

from db.schema.sales import loads


def list_loads(connection: sa.Connection) -> list[sa.Row]:
    shown = [column for column in loads.c if column.name != "layouts"]
    return list(connection.execute(sa.select(*shown).order_by(loads.c.id.desc())))
