"""How accounts fit their segments, pins, descriptions, and parents with their white space."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

NEW_COLUMNS: dict[str, dict[str, type[sa.types.TypeEngine]]] = {
    "segment_customers": {
        "window_revenue": sa.Double,
        "fit": sa.Double,
        "next_cell": sa.Integer,
        "next_closeness": sa.Double,
    },
    "segments": {"window_revenue": sa.Double, "description": sa.Text},
    "segment_profiles": {"spend_share": sa.Double, "share_lift": sa.Double},
    "coclusters": {"description": sa.Text},
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind()))
    op.create_table(
        "segment_pins",
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("segment", sa.Integer(), nullable=False),
        sa.Column("pinned_at", sa.DateTime(), nullable=False),
        sa.Column("author", sa.Text()),
        sa.PrimaryKeyConstraint("customer_id", name="pk_segment_pins"),
    )
    op.create_table(
        "customer_parents",
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("parent", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("customer_id", name="pk_customer_parents"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_customer_parents_parent", "customer_parents", ["parent"])
    op.create_table(
        "parent_corrections",
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("parent", sa.Text()),
        sa.PrimaryKeyConstraint("customer_id", name="pk_parent_corrections"),
    )
    op.create_table(
        "white_space",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("item", sa.Text(), nullable=False),
        sa.Column("spend", sa.Double()),
        sa.Column("gap", sa.Double()),
        sa.Column("buyers", sa.Integer(), nullable=False),
        sa.Column("sisters", sa.Integer(), nullable=False),
        sa.Column("in_map", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_white_space_run_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "customer_id", "level", "item", name="pk_white_space"),
        sqlite_with_rowid=False,
    )
