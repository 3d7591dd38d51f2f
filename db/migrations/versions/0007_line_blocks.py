"""The packed copy of the lines, which `migrate` fills, and each product's last two years.

Revenue by month is now added up from that copy.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "line_blocks",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("lines", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_line_blocks")),
    )
    op.drop_table("monthly_revenue")
    for name in ("revenue_last_year", "revenue_year_before"):
        op.add_column("product_totals", sa.Column(name, sa.Double()))
