"""The first stage: each customer's likeliest gaps, and the features that describe them."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from analytics.recommendations.arrays import (
    along,
    best_columns,
    decay,
    padded,
    pick,
    strongest,
    times,
)
from analytics.recommendations.daily_spend import Purchases
from analytics.recommendations.features import Features, customer_features
from analytics.recommendations.market import Market

FROM_CORE = 200
FROM_TAIL = 20


@dataclass(frozen=True)
class Shortlist:
    """k candidates for each of n customers."""

    products: np.ndarray  # (n, k)
    valid: np.ndarray  # (n, k): false for padding
    evidence: np.ndarray  # (n, k): a log score that needs no training
    steady: np.ndarray  # (n, k): a log score from co-purchase alone, blind to dates
    features: np.ndarray  # (n, k, f)
    of_product: np.ndarray  # (f,): which features describe the product alone
    customers: np.ndarray  # (n, customer features)


def shortlist(
    market: Market,
    purchases: Purchases,
    firms: sp.csr_array,
    *,
    also: np.ndarray | None = None,
    evidence: np.ndarray | None = None,
) -> Shortlist:
    """`also` (n, any) holds products that must be among the candidates, padded with -1.

    `evidence` (n, c) replaces the usual scores of the core products.
    """
    is_open = open_core(market, purchases)
    group = market.groups.of(purchases)
    recently = purchases.weighted(decay(purchases.age[purchases.last], 60))
    dense = _core_signals(market, purchases, recently, firms, is_open)
    dense["evidence"] = _evidence(market, dense, group) if evidence is None else evidence
    near = purchases.bought @ market.copurchase.neighbours

    best = best_columns(np.where(is_open, dense["evidence"], -np.inf), FROM_CORE)
    products = np.where(along(is_open, best), market.core[best], -1)
    products = np.hstack([products, _from_tail(market, purchases, near)])
    if also is not None:
        fresh = ~(also[:, :, None] == products[:, None, :]).any(axis=2)
        products = np.hstack([products, np.where(fresh, also, -1)])
    valid, products = products >= 0, np.maximum(products, 0)
    valid &= market.offerable[products] & (pick(purchases.seen, products) == 0)

    place = np.searchsorted(market.core, products) % len(market.core)
    in_core = market.core[place] == products
    pairs = {name: along(signal, place) * in_core for name, signal in dense.items()}
    evidence = np.log(np.maximum(pairs.pop("evidence"), 0) + 0.1)
    steady = np.log(np.maximum(pairs["ease"], 0) + 0.5)
    pairs = {name: np.arcsinh(signal) for name, signal in pairs.items()}
    pairs |= {
        "evidence": evidence,
        "in_core": in_core,
        "near": pick(near, products) ** 0.25,
        "near_recent": pick(recently @ market.copurchase.neighbours, products) ** 0.25,
    }
    pairs |= _group_signals(market, purchases, group, products)
    customers = customer_features(purchases, market.features, market.span)
    features, of_product = _stack(pairs, market.features, customers, products)
    return Shortlist(
        products=products,
        valid=valid,
        evidence=evidence,
        steady=steady,
        features=features,
        of_product=of_product,
        customers=np.column_stack(list(customers.values())),
    )


def open_core(market: Market, purchases: Purchases) -> np.ndarray:
    """(n, c): the core products that may be offered to each customer."""
    return market.offerable[market.core] & (purchases.seen[:, market.core].toarray() == 0)


def _core_signals(
    market: Market,
    purchases: Purchases,
    recently: sp.csr_array,
    firms: sp.csr_array,
    is_open: np.ndarray,
) -> Features:
    core, weights = market.core, market.copurchase
    owned = purchases.bought[:, core]
    before_last_visit = (
        purchases.age[purchases.last] - purchases.quiet[purchases.row[purchases.last]]
    )
    last_visits = purchases.weighted(decay(before_last_visit, 15))
    tastes = owned @ weights.factors
    views = sp.vstack([owned, recently[:, core], last_visits[:, core]], format="csr")
    ever, lately, last = np.split(times(views, weights.ease), 3)
    signals = {
        "ease": ever,
        "ease_recent": lately,
        "ease_last": last,
        "broad_taste": tastes[:, :8] @ weights.factors[:, :8].T,
        "fine_taste": tastes @ weights.factors.T,
        "namesakes": np.sqrt((owned @ market.namesakes).toarray()),
        "family": np.sqrt((recently @ market.families @ market.families[core].T).toarray()),
    }
    # Scaled within each customer, so that large and small accounts share one model.
    for signal in signals.values():
        signal *= is_open
        signal /= np.sqrt(np.einsum("ij,ij->i", signal, signal) / len(core))[:, None] + 1e-9
    signals["firm"] = firm_signal(market, firms)
    return signals


def firm_signal(market: Market, firms: sp.csr_array) -> np.ndarray:
    """(n, c): the log lifts of a firm's attributes, added up but damped, since they overlap."""
    attributes = np.maximum(np.diff(firms.indptr), 1).astype(np.float32)
    return firms @ market.firm_lift / np.sqrt(attributes)[:, None]


def _evidence(market: Market, signals: Features, group: np.ndarray) -> np.ndarray:
    """Co-purchase evidence, tilted to the products that are gaining, plus popularity."""
    recent = market.recent_buyers[market.core].astype(np.float32)
    trend = np.sqrt((recent + 0.3) / (market.buyers[market.core] + 3), dtype=np.float32)
    together = (signals["ease"] + signals["ease_recent"] + 1) * (trend / trend.mean())
    share = market.groups.share[:, market.core]
    share = share / (np.sqrt((share**2).mean(axis=1, keepdims=True)) + 1e-9)
    return together / 2 + (0.4 * recent / np.sqrt((recent**2).mean())) + 0.2 * share[group]


def _from_tail(market: Market, purchases: Purchases, near: sp.csr_array) -> np.ndarray:
    """The closest neighbours of what each customer owns, among the products outside the core."""
    in_tail = market.offerable.copy()
    in_tail[market.core] = False
    scores = near @ sp.diags_array(in_tail.astype(np.float32))
    best = strongest((scores - scores.multiply(purchases.seen.sign())).tocoo(), FROM_TAIL)
    return padded(best.row, best.col, near.shape[0])


def _group_signals(
    market: Market, purchases: Purchases, group: np.ndarray, products: np.ndarray
) -> Features:
    groups = market.groups
    theme, themes = groups.product_group[products], groups.lift.shape[1]
    cells = purchases.row[purchases.first] * themes + groups.product_group[purchases.bought.indices]
    owned = np.bincount(cells, minlength=len(group) * themes).reshape(-1, themes)
    sizes = np.bincount(groups.product_group, market.buyers > 0, themes)
    return {
        "group_share": np.sqrt(groups.share[group[:, None], products]),
        "block_lift": np.log(groups.lift + 0.1)[group[:, None], theme],
        "theme_owned": along(np.sqrt(owned / np.maximum(sizes, 1)), theme),
    }


def _stack(
    pairs: Features, products: Features, customers: Features, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    fits = [
        np.abs(products[name][chosen] - customers[f"taste_{name}"][:, None])
        for name in ("price", "buyer_breadth")
    ]
    of_customer = np.stack(list(customers.values()), axis=-1, dtype=np.float32)[:, None]
    parts = [
        np.stack([*pairs.values(), *fits], axis=-1, dtype=np.float32),
        np.stack(list(products.values()), axis=-1, dtype=np.float32)[chosen],
        np.broadcast_to(of_customer, (*chosen.shape, len(customers))),
    ]
    of_product = np.repeat([False, True, False], [part.shape[2] for part in parts])
    return np.concatenate(parts, axis=-1), of_product
