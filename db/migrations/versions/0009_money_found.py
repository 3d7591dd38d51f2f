"""The money that each method's most valuable offers found in the backtest."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.add_column("backtest_scores", sa.Column("money_found", sa.Double()))
