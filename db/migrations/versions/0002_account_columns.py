"""A customer's contacts, parent and status. `db.upkeep.account_columns` fills them."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for name in ("phone", "email", "contact", "parent", "crm_id", "status"):
        op.add_column("customers", sa.Column(name, sa.Text()))
    op.add_column("customers", sa.Column("closed", sa.Boolean()))
