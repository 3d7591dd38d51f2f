"""Saving and ending a focus product."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import sqlalchemy as sa

from db.connection.bulk import insert_frame
from db.schema.focus import focus_products, focus_prospects


def save_focus(connection: sa.Connection, values: Mapping[str, Any]) -> sa.Row:
    """It takes the place of an earlier focus on the same product. Marks stay."""
    end_focus(connection, values["product_id"])
    saved = focus_products.insert().values(dict(values)).returning(focus_products)
    return connection.execute(saved).one()


def replace_prospects(connection: sa.Connection, product_id: str, prospects: pd.DataFrame) -> None:
    connection.execute(focus_prospects.delete().filter_by(product_id=product_id))
    insert_frame(connection, focus_prospects, prospects.assign(product_id=product_id))


def end_focus(connection: sa.Connection, product_id: str) -> None:
    connection.execute(focus_products.delete().filter_by(product_id=product_id))
