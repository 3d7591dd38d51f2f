"""The recommendations part of a run."""

import numpy as np
import pandas as pd

from analytics.pipeline.context import RunContext
from db.runs import Part
from db.schema.recommendations import recommendations


def compute(context: RunContext) -> Part:
    history = context.history
    spend = history.spend
    bought = (spend > 0).astype(np.float32)
    together = (bought.T @ bought).toarray()
    buyers = np.maximum(together.diagonal(), 1)
    share = together / (buyers[:, None] + 10)
    scores = (bought @ share) / np.maximum(bought.sum(axis=1), 1)[:, None]
    scores[history.lines["customer"], history.lines["product"]] = -1
    top = np.argsort(-scores, axis=1)[:, :10]
    ids, names = history.products["id"].to_numpy(), history.products["name"].to_numpy()
    rows = []
    for customer, products in enumerate(top):
        own = spend.indices[spend.indptr[customer] : spend.indptr[customer + 1]]
        for rank, product in enumerate(products[scores[customer, products] > 0], 1):
            anchor = own[share[own, product].argmax()]
            peers, both = int(buyers[anchor]), int(together[anchor, product])
            reason = f"{both} of the {peers} accounts that buy {names[anchor]} also buy this."
            rows.append((customer, product, rank, ids[anchor], peers, both, reason))
    columns = ["customer", "product", "rank", "anchor_1", "peers", "peer_buyers", "reason"]
    table = pd.DataFrame(rows, columns=columns)
    customer, product = table.pop("customer").to_numpy(int), table.pop("product").to_numpy(int)
    typical = (spend.sum(axis=0) / buyers)[product]
    table = table.assign(
        customer_id=history.customers["id"].to_numpy()[customer],
        product_id=ids[product],
        kind="new",
        basis="together",
        typical_spend=typical,
        worth=typical * scores[customer, product],
    )
    summary = {
        "horizon": context.options.horizon,
        "measured": False,
        "method": "together",
        "explanation": "Offers are ranked by what accounts buy together.",
    }
    return Part("recommendations", summary, {recommendations: table})
