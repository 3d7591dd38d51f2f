"""Saving a choice that holds for the whole company."""

from typing import Any

import sqlalchemy as sa

from db.schema.sales import settings


def set_setting(connection: sa.Connection, name: str, value: Any) -> None:
    connection.execute(settings.delete().where(settings.c.name == name))
    if value is not None:
        connection.execute(settings.insert().values(name=name, value=value))
