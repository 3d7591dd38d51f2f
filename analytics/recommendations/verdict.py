"""What a ranking rests on and how it fared, in plain sentences."""

from analytics import formats
from analytics.recommendations.backtest import Backtest
from analytics.recommendations.labels import BASELINES, METHODS, MODEL

FEW_HITS = 30
FAINT = 0.005  # of the offers were bought


def explanation(method: str, *, measured: bool, dated: bool, horizon: int) -> str:
    if method in BASELINES:
        return (
            f"Offers are ranked by {_in_sentence(method)}, which foresaw your last "
            f"{formats.counted(horizon, 'day')} better than Whitespot’s own ranking did."
        )
    if method == MODEL:
        return "Offers are ranked by a model that learned from your accounts’ first purchases."
    ranked = "Offers are ranked by what similar accounts buy together"
    if measured:
        return f"{ranked}, as the history is too short to train a model."
    why = "the history is too short or too thin" if dated else "the sales have no dates"
    return f"{ranked}; {why}, so no chance is shown."


def is_convincing(backtest: Backtest | None) -> bool:
    """Whether Whitespot's own offers won, and by enough purchases to mean something."""
    if backtest is None:
        return False
    own, *others = backtest.scores.values()
    return own.hits >= FEW_HITS and all(
        own.ndcg > other.ndcg and own.hits > other.hits for other in others
    )


def faint_signal(backtest: Backtest | None, *, has_levels: bool) -> str | None:
    """A warning for the call list, where even the best method foresaw next to nothing."""
    best = backtest.scores[backtest.winner] if backtest else None
    if best is None or best.hits >= FAINT * best.offers:
        return None
    remedy = " A manager can analyse by category instead, on the Data page." if has_levels else ""
    return (
        f"New products are hard to foresee in these sales: of {best.offers:,} test offers, "
        f"{best.hits:,} {'was' if best.hits == 1 else 'were'} bought.{remedy}"
    )


def verdict(backtest: Backtest | None, *, dated: bool, horizon: int) -> str:
    days = formats.counted(horizon, "day")
    if not dated:
        return "The sales have no dates, so offers cannot be tested against later purchases."
    if backtest is None:
        return (
            f"There are too few first purchases in the last {days}, or too little history before "
            "them, to test the offers. Load more history, or try another horizon."
        )
    ours, *others = backtest.scores
    rival = max(others, key=lambda name: backtest.scores[name].ndcg)
    own, theirs = backtest.scores[ours], backtest.scores[rival]
    name = _in_sentence(rival)
    if backtest.winner == ours:
        sentence = (
            f"In your last {days}, accounts went on to buy {own.hits:,} of Whitespot’s "
            f"{own.offers:,} offers, against {theirs.hits:,} for the best simple method, {name}"
        )
        if own.hits <= theirs.hits and own.ndcg > theirs.ndcg:
            sentence += ", which put them lower in its lists"
    else:
        outcome = (
            f"so the call list uses {name}"
            if backtest.chosen == rival
            else "but by too little to switch"
        )
        sentence = (
            f"In your last {days}, {name} ranked the offers better than Whitespot did "
            f"({theirs.hits:,} bought, against {own.hits:,}), {outcome}"
        )
    few = max(own.hits, theirs.hits) < FEW_HITS
    return sentence + ("; with so few purchases, the difference may be luck." if few else ".")


def _in_sentence(method: str) -> str:
    name = METHODS[method]
    return name[0].lower() + name[1:]
