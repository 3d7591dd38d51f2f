"""Trials with a control group, API tokens, and the weekly mail."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def required(name: str, kind: type[sa.types.TypeEngine]) -> sa.Column:
    return sa.Column(name, kind(), nullable=False)


def belongs_to(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [target], name=name, ondelete="CASCADE")


def create_for_trials(table: str, keys: list[str], *columns: sa.Column) -> None:
    op.create_table(
        table,
        required("trial_id", sa.Integer),
        *(required(key, sa.Text) for key in keys),
        *columns,
        belongs_to(table, "trial_id", "trials.id"),
        sa.PrimaryKeyConstraint("trial_id", *keys, name=op.f(f"pk_{table}")),
    )


def upgrade() -> None:
    op.create_table(
        "trials",
        required("id", sa.Integer),
        required("first_day", sa.Date),
        required("last_day", sa.Date),
        required("one_in", sa.Integer),
        required("by_parent", sa.Boolean),
        sa.Column("detectable", sa.Double()),
        sa.Column("author", sa.Text()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_trials")),
        sqlite_autoincrement=True,
    )
    create_for_trials(
        "trial_accounts",
        ["customer_id"],
        required("unit", sa.Integer),
        required("block", sa.Integer),
        required("held_back", sa.Boolean),
    )
    create_for_trials(
        "trial_offers",
        ["customer_id", "kind", "product_id"],
        sa.Column("product_label", sa.Text()),
        required("recorded_on", sa.Date),
        sa.Column("propensity", sa.Double()),
        sa.Column("typical_spend", sa.Double()),
        sa.Column("expected_value", sa.Double()),
    )
    op.create_table(
        "api_tokens",
        required("id", sa.Integer),
        required("user_key", sa.Text),
        required("secret_hash", sa.Text),
        sa.Column("purpose", sa.Text()),
        required("created_at", sa.DateTime),
        sa.Column("last_day", sa.Date()),
        belongs_to("api_tokens", "user_key", "users.key"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_api_tokens")),
        sa.UniqueConstraint("secret_hash", name=op.f("uq_api_tokens_secret_hash")),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "digests",
        required("user_key", sa.Text),
        required("wanted", sa.Boolean),
        sa.Column("sent_on", sa.Date()),
        sa.Column("bought", sa.JSON(none_as_null=True)),
        belongs_to("digests", "user_key", "users.key"),
        sa.PrimaryKeyConstraint("user_key", name=op.f("pk_digests")),
    )
