"""Overruling the rules on which products are offered."""

import sqlalchemy as sa

from db.schema.recommendations import product_choices


def set_choice(connection: sa.Connection, product_id: str, excluded: bool | None) -> None:
    """None leaves the product to the rules again."""
    connection.execute(product_choices.delete().filter_by(product_id=product_id))
    if excluded is not None:
        connection.execute(
            product_choices.insert().values(product_id=product_id, excluded=excluded)
        )
