"""What the reps' pages need beside the recommendations themselves."""

from analytics.companions import find_companions
from analytics.pipeline.context import RunContext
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
    return Part(CALL_LIST, tables={companions: pairs}, finish=store_offer_totals)
