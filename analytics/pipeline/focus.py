"""Choosing the accounts for a focus product: those that spend most on what it sells like."""

from datetime import date

import pandas as pd
import sqlalchemy as sa

from analytics import formats
from db.common.errors import InputError
from db.connection.bulk import read_frame
from db.edits.focus import replace_prospects, save_focus
from db.queries.focus import candidates, running_focus
from db.queries.products import catalogue_run, product_labels
from db.queries.snapshot import TOTALS, Snapshot
from db.schema.sales import products

MOST_LIKES = 20
MOST_ACCOUNTS = 10_000
LONGEST_TEXT = 200


def start_focus(
    connection: sa.Connection,
    *,
    product_id: str,
    name: str,
    sells_like: list[str],
    accounts: int,
    until: date,
    author: str | None,
) -> int:
    """Put a product on reps' lists until a date. Returns the number of accounts chosen."""
    snapshot, product_id, name = Snapshot(connection), product_id.strip(), name.strip()
    if not product_id or not all(
        t.isprintable() and len(t) <= LONGEST_TEXT for t in (product_id, name)
    ):
        raise InputError(
            f"Give the product's code, in up to {LONGEST_TEXT} characters like its name."
        )
    known = sa.select(sa.func.coalesce(products.c.name, products.c.id)).filter_by(id=product_id)
    name = name or product_labels(snapshot, [product_id]).get(product_id) or snapshot.scalar(known)
    if not name:
        raise InputError(f"No product has the code “{product_id}”. For a launch, add its name.")
    likes = sorted(set(product_labels(snapshot, sells_like)) - {product_id})
    if not 1 <= len(likes) <= MOST_LIKES:
        raise InputError(f"Choose 1 to {MOST_LIKES} other products that it sells like.")
    if not 1 <= accounts <= MOST_ACCOUNTS:
        raise InputError(f"List 1 to {MOST_ACCOUNTS:,} accounts, not {accounts:,}.")
    if until < date.today():
        raise InputError(f"{formats.day(until)} has passed. Choose today or a later day.")
    values = {"product_id": product_id, "name": name, "sells_like": likes, "accounts": accounts}
    values |= {"level": catalogue_run(snapshot).level, "until": until, "author": author}
    return _choose_prospects(snapshot, save_focus(connection, values))


def renew_prospects(connection: sa.Connection) -> None:
    snapshot = Snapshot(connection)
    for focus in snapshot.rows(running_focus()):
        _choose_prospects(snapshot, focus)


def _choose_prospects(snapshot: Snapshot, focus: sa.Row) -> int:
    as_of, labels = snapshot.require(TOTALS).as_of, product_labels(snapshot, focus.sells_like)
    spent = read_frame(snapshot.connection, candidates(focus, as_of))
    best = (
        spent.sort_values(["spend", "product_id"], ascending=False)
        .groupby("customer_id", as_index=False)
        .agg(spend=("spend", "sum"), top=("product_id", "first"), likes=("product_id", "size"))
        .sort_values("spend", ascending=False, kind="stable")
        .head(focus.accounts)
    )
    period = " in the last 12 months" if as_of else ""
    reasons = [
        f"Spent {formats.money(row.spend, snapshot.currency)}{period} on "
        + labels.get(row.top, row.top)
        + (f" and {row.likes - 1} more like it." if row.likes > 1 else ".")
        for row in best.itertuples()
    ]
    chosen = pd.DataFrame({"customer_id": best["customer_id"], "spend": best["spend"].round(2)})
    replace_prospects(snapshot.connection, focus.product_id, chosen.assign(reason=reasons))
    return len(best)
