"""A label for each product that no other has. Stored runs tell namesakes apart by their codes."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("product_totals", sa.Column("label", sa.Text()))
    op.execute("UPDATE product_totals SET label = name")
    op.execute(
        "UPDATE product_totals SET label = name || ' (' || product_id || ')' "
        "WHERE (run_id, name) IN "
        "(SELECT run_id, name FROM product_totals GROUP BY run_id, name HAVING count(*) > 1)"
    )
