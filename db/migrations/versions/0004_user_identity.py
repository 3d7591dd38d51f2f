"""Users' addresses, and who they are at the single sign-on provider."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    for name in ("email", "issuer", "subject"):
        op.add_column("users", sa.Column(name, sa.Text))
    op.create_index("ix_users_issuer_subject", "users", ["issuer", "subject"], unique=True)
