"""Accounts at risk, due and stopped products, focus products, closed accounts, and marks' kinds."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def required(name: str, kind: type[sa.types.TypeEngine]) -> sa.Column:
    return sa.Column(name, kind(), nullable=False)


def create_results(table: str, keys: list[str], *columns: sa.Column, **options: bool) -> None:
    op.create_table(
        table,
        required("run_id", sa.Integer),
        *(required(key, sa.Text) for key in keys),
        *columns,
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f(f"fk_{table}_run_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", *keys, name=op.f(f"pk_{table}")),
        **options,
    )


def create_choices(table: str, key: str, *columns: sa.Column) -> None:
    primary = sa.PrimaryKeyConstraint(key, name=op.f(f"pk_{table}"))
    op.create_table(table, required(key, sa.Text), *columns, primary)


def upgrade() -> None:
    create_results(
        "account_risk",
        ["customer_id"],
        required("usual_revenue", sa.Double),
        sa.Column("risk", sa.Double()),
        sa.Column("revenue_at_risk", sa.Double()),
        required("worth", sa.Double),
        required("sign", sa.Text),
        required("alert", sa.Boolean),
        required("reason", sa.Text),
    )
    op.create_index(op.f("ix_account_risk_run_id_alert"), "account_risk", ["run_id", "alert"])
    create_results(
        "due_products",
        ["customer_id", "product_id"],
        required("due", sa.Date),
        required("interval_days", sa.Integer),
        required("usual_spend", sa.Double),
        sa.Column("usual_quantity", sa.Double()),
        sqlite_with_rowid=False,
    )
    create_results(
        "supply_gaps",
        ["product_id"],
        required("regular_buyers", sa.Integer),
        required("recent_buyers", sa.Integer),
        required("changed_size", sa.Integer),
        required("usual_revenue", sa.Double),
    )
    create_choices(
        "account_choices",
        "customer_id",
        required("excluded", sa.Boolean),
        sa.Column("author", sa.Text()),
    )
    create_choices("status_choices", "status", required("closed", sa.Boolean))
    create_choices(
        "focus_products",
        "product_id",
        required("name", sa.Text),
        required("sells_like", sa.JSON),
        required("level", sa.Text),
        required("accounts", sa.Integer),
        required("until", sa.Date),
        sa.Column("author", sa.Text()),
    )
    op.create_table(
        "focus_prospects",
        required("product_id", sa.Text),
        required("customer_id", sa.Text),
        required("spend", sa.Double),
        required("reason", sa.Text),
        sa.ForeignKeyConstraint(
            ["product_id"],
            ["focus_products.product_id"],
            name=op.f("fk_focus_prospects_product_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("product_id", "customer_id", name=op.f("pk_focus_prospects")),
    )
    op.create_index(op.f("ix_focus_prospects_customer_id"), "focus_prospects", ["customer_id"])

    op.add_column("recommendations", sa.Column("variant_of", sa.Text()))
    op.add_column("marks", sa.Column("kind", sa.Text()))
    op.add_column("marks", sa.Column("typical_spend", sa.Double()))
    op.add_column("marks", sa.Column("horizon_end", sa.Date()))
    op.execute("UPDATE marks SET kind = CASE WHEN lapse = '' THEN 'new' ELSE 'lapsed' END")
    # Stored runs summed both kinds together.
    op.execute("DELETE FROM offer_totals WHERE offers = 'all'")
    op.execute(
        "INSERT INTO offer_totals (run_id, offers, customer_id, worth) "
        "SELECT run_id, kind, customer_id, sum(worth) FROM recommendations WHERE kind = 'new' "
        "GROUP BY run_id, kind, customer_id"
    )
