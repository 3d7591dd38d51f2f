import pytest

from analytics.recommendations.backtest import Backtest, Score
from analytics.recommendations.verdict import faint_signal, is_convincing, verdict


def outcome(own, rival):
    """From the hits among 10,000 offers each."""
    hits = {"model": own, "rules": rival}
    return Backtest(0, 1000, 500, {name: Score(10_000, n, n / 500, 0) for name, n in hits.items()})


@pytest.mark.parametrize(
    ("own", "rival", "convincing"),
    [(90, 60, True), (90, 90, False), (60, 90, False), (29, 3, False)],
)
def test_only_a_clear_win_on_enough_purchases_convinces(own, rival, convincing):
    assert is_convincing(outcome(own, rival)) == convincing


def test_a_win_on_order_alone_is_explained():
    scores = {"model": Score(1000, 236, 0.5, 0), "rules": Score(1000, 239, 0.4, 0)}
    close = Backtest(0, 100, 500, scores)
    assert verdict(close, dated=True, horizon=90).endswith("which put them lower in its lists.")
    assert not is_convincing(close)


def test_a_simple_method_takes_over_only_after_a_clear_win():
    assert (outcome(100, 109).chosen, outcome(100, 111).chosen) == ("model", "rules")
    assert "too little to switch" in verdict(outcome(100, 109), dated=True, horizon=90)


def test_the_call_list_warns_where_no_method_foresees_much():
    assert "10,000 test offers, 49 were" in faint_signal(outcome(10, 49), has_levels=False)
    assert "by category" in faint_signal(outcome(10, 49), has_levels=True)
    assert faint_signal(outcome(10, 50), has_levels=True) is None
    assert faint_signal(None, has_levels=True) is None
