"""What the reps' pages need beside the recommendations themselves."""

import sqlalchemy as sa

from analytics.companions import find_companions
from analytics.pipeline.context import RunContext
from analytics.pipeline.focus import renew_prospects
from db.queries.closed_accounts import status_codes
from db.queries.offers import CALL_LIST
from db.results.offer_totals import store_offer_totals
from db.results.runs import Part
from db.schema.follow_up import companions


def compute(context: RunContext) -> Part:
    history = context.history
    context.progress("Finding what sells together")
    pairs, ids = find_companions(history.spend), history.products["id"].to_numpy()
    pairs["product_id"], pairs["companion_id"] = (
        ids[pairs.pop("product")],
        ids[pairs.pop("companion")],
    )
    with context.database.read() as connection:
        codes = status_codes(connection)
    # One code for all tells nothing about any.
    unclear = [code.status for code in codes if code.closed is None and len(codes) > 1]
    question = (
        f"Does a status of {' or '.join(unclear)} mean that an account is closed? Until you say so "
        "with `whitespot statuses --closed CODE` or on the Data page, those accounts are listed."
    )
    return Part(
        CALL_LIST,
        {"unclear_statuses": unclear, "usual_status": codes[0].status if codes else None},
        {companions: pairs},
        warnings=(question,) if unclear else (),
        finish=_finish,
    )


def _finish(connection: sa.Connection, run_id: int) -> None:
    store_offer_totals(connection, run_id)
    renew_prospects(connection)
