"""API tokens. Each stands for one user, with whatever role and territory that user has now."""

import hashlib
import secrets
from datetime import date, timedelta

import sqlalchemy as sa

from db.common.clock import utc_now
from db.common.errors import InputError
from db.edits.audit import audit_entry
from db.edits.users import existing_user
from db.schema.access import audit_log, users
from db.schema.delivery import api_tokens

PREFIX = "wsp_"  # so that a secret scanner can find one
PURPOSE_LENGTH = 200


def add_token(
    connection: sa.Connection, name: str, *, purpose: str | None = None, days: int | None = None
) -> str:
    """The secret, which cannot be shown again."""
    user, secret = existing_user(connection, name), PREFIX + secrets.token_urlsafe(32)
    if purpose and not (len(purpose) <= PURPOSE_LENGTH and purpose.isprintable()):
        raise InputError(f"A token's purpose is one line of up to {PURPOSE_LENGTH} characters.")
    added = api_tokens.insert().values(
        user_key=user.key,
        secret_hash=_hash(secret),
        purpose=purpose or None,
        created_at=utc_now(),
        last_day=date.today() + timedelta(days) if days else None,
    )
    number = connection.execute(added.returning(api_tokens.c.id)).scalar_one()
    _log(connection, "token added", f"token {number} of {user.name}")
    return secret


def revoke_token(connection: sa.Connection, number: int) -> str:
    """The name of its user."""
    name = connection.scalar(sa.select(users.c.name).join(api_tokens).filter_by(id=number))
    if name is None:
        raise InputError(f"There is no token {number}. `whitespot token list` shows their numbers.")
    connection.execute(api_tokens.delete().filter_by(id=number))
    _log(connection, "token revoked", f"token {number} of {name}")
    return name


def bearer_of(connection: sa.Connection, secret: str) -> sa.Row | None:
    """The user's `name`, `role` and `owner`, and the `actor` that the audit log should name."""
    token = api_tokens.c
    query = sa.select(*users.c["name", "role", "owner"], _actor().label("actor")).join(api_tokens)
    valid = token.last_day.is_(None) | (token.last_day >= date.today())
    return connection.execute(query.where(token.secret_hash == _hash(secret), valid)).first()


def listed_tokens() -> sa.Select:
    """Each with its user's `name` and `role`, and `last_used` as the audit log has it."""
    used = sa.select(sa.func.max(audit_log.c.made_at)).where(audit_log.c.actor == _actor())
    return sa.select(
        *api_tokens.c["id", "purpose", "created_at", "last_day"],
        *users.c["name", "role"],
        used.scalar_subquery().label("last_used"),
    ).join_from(api_tokens, users)


def _actor() -> sa.ColumnElement[str]:
    return users.c.name + " (token " + sa.cast(api_tokens.c.id, sa.Text) + ")"


def _hash(secret: str) -> str:
    """No salt and no slow hash: unlike a password, 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _log(connection: sa.Connection, action: str, detail: str) -> None:
    connection.execute(audit_log.insert().values(audit_entry(action, detail)))
