"""How well the top ten offers foresee first purchases, beside best-sellers and EASE.

Each method sees only the sales up to a cut, and is judged on the horizon after it. EASE is
credited with the better of two settings on that period itself, which favours it.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.blocks import one_thread_per_block
from analytics.history import History
from analytics.recommendations.arrays import along, best_columns
from analytics.recommendations.backtest import Score, evaluate
from analytics.recommendations.calibration import TOP
from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.offers import recommend
from analytics.recommendations.sales import Sales
from benchmarks.measure import Comparison, measure
from benchmarks.sales import read_sales
from db.common.days import to_date

RIDGES = (200, 1000)


def dense_ease(bought: sp.csr_array, ridge: float) -> np.ndarray:
    """EASE as its paper gives it, scoring every customer and product."""
    gram = (bought.T @ bought).toarray().astype(float)
    inverse = np.linalg.inv(gram + ridge * np.eye(len(gram)))
    weights = -inverse / np.diag(inverse)
    np.fill_diagonal(weights, 0)
    return bought @ weights


def accuracy(history: History, *, back: int, horizon: int, seed: int = 0) -> dict[str, object]:
    """One row of the table, for the period that ends `back` days before the last sale."""
    daily = DailySpend.from_history(history)
    cut = daily.today - back - horizon
    known = daily.at(cut)
    buyers, is_open = known.by_product(), known.seen.toarray() == 0
    is_open &= (buyers > 0) & (known.by_row() > 0)[:, None]
    truth = sp.csr_array(daily.new_spend(cut, cut + horizon).toarray() * is_open)

    def evaluate_dense(scores: np.ndarray) -> Score:
        best = best_columns(np.where(is_open, scores, -np.inf), TOP)
        return evaluate(best, along(is_open, best), truth)

    result = recommend(Sales.prepare(history.until(cut), horizon=horizon), seed=seed)
    offers = result.new[(result.new["rank"] <= TOP) & (known.by_row() > 0)[result.new["customer"]]]
    top = np.full((history.shape[0], TOP), -1)
    top[offers["customer"], offers["rank"] - 1] = offers["product"]
    ours = evaluate(top.clip(0), top >= 0, truth)
    ease = max(evaluate_dense(dense_ease(known.bought, ridge)).ndcg for ridge in RIDGES)
    popular = evaluate_dense(buyers).ndcg
    value = (offers["propensity"] * offers["typical_spend"]).sum(min_count=1)
    return {
        "cut": to_date(cut),
        "method": result.method,
        "ndcg": ours.ndcg,
        "best_sellers": popular,
        "ease": ease,
        "ratio": ours.ndcg / max(ease, popular, 1e-9),
        "hits": ours.hits,
        "predicted/hits": float(offers["propensity"].sum(min_count=1)) / max(ours.hits, 1),
        "expected/revenue": value / max(ours.revenue_found, 1),
    }


def speed(online_retail: Path | None) -> list[Comparison]:
    if online_retail is None:
        return []
    history = read_sales(online_retail)
    bought = history.spend.sign().astype(np.float32)
    with one_thread_per_block():  # as in a run; the peer may use every core
        ours = measure(lambda: recommend(Sales.prepare(history)), repeats=2)
    peer = measure(lambda: dense_ease(bought, RIDGES[0]), repeats=2)
    work = "Recommendations for Online Retail, with training, backtest and reasons"
    return [Comparison(work, ours, "one dense EASE fit and scoring", peer, 5)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path, help="a file that `whitespot load` reads")
    parser.add_argument("--horizon", type=int, default=90)
    parser.add_argument("--back", type=int, nargs="+", default=[0, 30, 60, 90], metavar="DAYS")
    given = parser.parse_args()
    history = read_sales(given.sales)
    rows = [accuracy(history, back=back, horizon=given.horizon) for back in given.back]
    print(pd.DataFrame(rows).to_string(index=False, float_format="{:.3f}".format))


if __name__ == "__main__":
    main()
