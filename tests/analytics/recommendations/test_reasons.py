import numpy as np
import pytest

from analytics.recommendations import reasons
from tests.analytics.recommendations.companies import history_of, themed_sales


def explain(history, customers, products, may_anchor=None):
    may_anchor = np.ones(history.shape[1], bool) if may_anchor is None else np.array(may_anchor)
    found = reasons.find_reasons(
        history, np.array(customers), np.array(products), may_anchor=may_anchor
    )
    return found.assign(customer=customers, product=products)


@pytest.mark.parametrize("pairs_up_to", [0, 1000])
def test_every_number_can_be_recounted(monkeypatch, pairs_up_to):
    monkeypatch.setattr(reasons, "PAIRS_UP_TO", pairs_up_to)
    monkeypatch.setattr(reasons, "OFFERS_PER_BLOCK", 700)
    monkeypatch.setattr(reasons, "DENSE_CELLS", 1000)
    sales = themed_sales(customers=120)
    sales += [(c, p, d, -r) for c, p, d, r in sales[::9]]
    region = np.array([None if c % 7 == 0 else f"R{c % 4}" for c in range(130)])
    history = history_of(sales, customers={"region": region})
    bought = history.spend.toarray() > 0
    found = explain(history, *np.nonzero(~bought))
    assert set(found["basis"]) == {reasons.POPULAR, reasons.TOGETHER, reasons.SIMILAR_FIRMS}
    assert (found["anchor_2"] >= 0).any() == bool(pairs_up_to)
    for row in found.itertuples():
        anchors = [anchor for anchor in (row.anchor_1, row.anchor_2) if anchor >= 0]
        assert bought[row.customer, anchors].all()
        assert len(set(anchors)) == len(anchors)
        peers = bought.any(axis=1) & bought[:, anchors].all(axis=1)
        if row.attribute >= 0:
            peers &= region == region[row.customer]
        assert (row.peers, row.peer_buyers) == (peers.sum(), bought[peers, row.product].sum())


def test_an_anchor_goes_by_its_label_and_says_if_it_is_another_size():
    sales = [(c, p, 0, 1) for p, buyers in enumerate((5, 4, 50)) for c in range(buyers)]
    history = history_of(sales, products={"name": ["Gin", "Gin", "Bag"]})
    assert reasons.sentences(explain(history, [4], [1]), history) == [
        "4 of the 5 accounts that buy another size, Gin (P000), also buy this."
    ]


def test_a_related_anchor_wins_if_nearly_as_telling_and_a_universal_product_needs_none():
    names = ["Acme rum", "Mop", "Acme gin", "Bag"]
    buyers = [range(30), range(27), range(1, 25), range(1, 100)]
    sales = [(c, p, 0, 1) for p, customers in enumerate(buyers) for c in customers]
    history = history_of(sales, products={"name": names})
    assert reasons.sentences(explain(history, [0, 0], [2, 3]), history) == [
        "24 of the 30 accounts that buy Acme rum also buy this.",
        "99 of the 100 accounts with purchases buy this.",
    ]


def test_the_anchor_is_telling_and_well_supported():
    names = ["Paper", "Toner", "Fluke", "Postage", "Drum"]
    buyers = [range(100), range(30), (0, 1, 2), range(22), range(1, 22)]
    sales = [(c, p, 0, 1) for p, customers in enumerate(buyers) for c in customers]
    history = history_of(sales, products={"name": names})
    found = explain(history, [0, 99], [4, 4], [True, True, True, False, True])
    assert reasons.sentences(found, history) == [
        "21 of the 30 accounts that buy Toner also buy this.",
        "21 of the 100 accounts with purchases buy this.",
    ]


def test_most_sister_sites_are_the_best_reason_and_a_few_are_none():
    sales = [(c, 0, 0, 1) for c in range(40)] + [
        (c, 1, 0, 1) for c in (1, 2, 3, 6, 7, *range(20, 35))
    ]
    history = history_of(sales, customers={"parent": ["Acme"] * 5 + ["Bolt"] * 10 + [None] * 25})
    assert reasons.sentences(explain(history, [0, 5, 15], [1, 1, 1]), history) == [
        "3 of its 4 sister sites buy this.",
        *["20 of the 40 accounts with purchases buy this."] * 2,
    ]
