"""The part of a full run that stores the customer feature table."""

import pandas as pd
import sqlalchemy as sa

from analytics.explore.customers import customer_features
from analytics.pipeline.context import RunContext
from analytics.pipeline.explore_tables import pack_table, write_table
from db.queries.explore import EXPLORE
from db.results.runs import Part
from db.schema.explore import explore_product_spend


def compute(context: RunContext) -> Part:
    history = context.history
    context.progress("Describing each customer")
    table = customer_features(history, seed=context.options.seed)
    packed = pack_table(table)
    spend = pd.DataFrame({"product_id": history.products["id"], "spend": history.spend.sum(axis=0)})

    def finish(connection: sa.Connection, run_id: int) -> None:
        write_table(connection, packed, name="Customers", of_customers=True, run_id=run_id)

    summary = {"table": packed.id, "customers": len(table)}
    return Part(EXPLORE, summary, {explore_product_spend: spend[spend["spend"] > 0]}, finish=finish)
