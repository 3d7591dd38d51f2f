"""The one place where a rep is confined to their own accounts, and a control group is held back.

Every query on a confined connection gets a WITH clause in which each table about customers is
redefined, under its own name, as the part that may be seen. A query needs no condition of its own,
and a new table is within a rep's territory once it has a `customer_id` or `customer_key` column.
"""

from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.roles import IsCTERole
from sqlalchemy.sql.visitors import InternalTraversal

from db.queries.control_group import SUGGESTING_COLUMNS, SUGGESTIONS
from db.schema import metadata
from db.schema.sales import customers
from db.schema.trials import trial_accounts

KEYS = {"customer_id": "id", "customer_key": "key"}
OWNER = sa.bindparam("territory_owner", type_=sa.Text)  # given as a statement runs


class _Shadows(IsCTERole, sa.ClauseElement):
    """The WITH clause. SQLAlchemy finds a compiled statement by walking it, and stops here."""

    _traverse_internals = [("scope", InternalTraversal.dp_plain_obj)]  # noqa: RUF012

    def __init__(self, scope: tuple[str | None, bool, int | None]) -> None:
        self.scope = scope  # the arguments of `_shadows`


@compiles(_Shadows)
def _compile(shadows: _Shadows, compiler: Any, **options: Any) -> str:
    for shadow in _shadows(*shadows.scope):
        compiler.process(shadow, **options)
    return ""


# Each statement's confined forms, so that one which is used again is not even walked again.
_confined: WeakKeyDictionary[sa.Executable, dict[tuple, sa.Executable]] = WeakKeyDictionary()


def confine(connection: sa.Connection, *, owner: str | None, trial_id: int | None) -> None:
    """To the accounts of `owner`, without the suggestions that the trial holds back."""
    if owner is None and trial_id is None:
        return
    scope = connection.dialect.default_schema_name, owner is not None, trial_id

    def rewrite(_connection: Any, statement: Any, many: Any, one: Any, _options: Any) -> Any:
        if isinstance(statement, sa.Select | sa.CompoundSelect):
            forms = _confined.setdefault(statement, {})
            if scope not in forms:
                forms[scope] = statement.add_cte(_Shadows(scope))  # type: ignore[arg-type]
            return forms[scope], many, {**one, OWNER.key: owner}
        if owner is not None:
            raise TypeError("A rep's connection runs only SELECT constructs, which it can confine.")
        return statement, many, one

    sa.event.listen(connection, "before_execute", rewrite, retval=True)


@lru_cache(maxsize=16)
def _shadows(schema: str | None, of_rep: bool, trial_id: int | None) -> tuple[sa.CTE, ...]:
    def real(table: sa.Table) -> sa.TableClause:
        # Only a name with its schema reaches past the WITH clause to the table itself.
        return sa.table(table.name, *(sa.column(column.name) for column in table.c), schema=schema)

    mine, member = real(customers).alias("territory").c, real(trial_accounts).alias("trial").c

    def owned(rows: sa.TableClause) -> list[sa.ColumnElement[bool]]:
        if rows.name == customers.name:
            return [rows.c.owner == OWNER]
        same = [mine[key] == rows.c[name] for name, key in KEYS.items() if name in rows.c]
        return [sa.exists().where(same[0], mine.owner == OWNER)] if same else []

    def listed(rows: sa.TableClause) -> sa.ColumnElement[bool]:
        same = member.trial_id == trial_id, member.customer_id == rows.c.customer_id
        return ~sa.exists().where(*same, member.held_back)

    shadows = []
    for table in metadata.sorted_tables:
        rows = real(table)
        conditions, blanked = owned(rows) if of_rep else [], {}
        if trial_id is not None and table in SUGGESTIONS:
            conditions.append(listed(rows))
        if trial_id is not None and (name := SUGGESTING_COLUMNS.get(table)):
            blanked[name] = sa.case((listed(rows), rows.c[name])).label(name)
        if conditions or blanked:
            seen = sa.select(*(blanked.get(column.name, column) for column in rows.c))
            shadows.append(seen.where(*conditions).cte(table.name).prefix_with("NOT MATERIALIZED"))
    return tuple(shadows)
