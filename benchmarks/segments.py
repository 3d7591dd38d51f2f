"""Segments beside their peers.

python -m benchmarks.segments sales FILE...        quality and fit beside METIS; each similarity
python -m benchmarks.segments yahoo COUNTS LABELS  purity on the paper's news articles
python -m benchmarks.segments speed [FILE]         time beside METIS on FILE, and beside k-means
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import pymetis
import scipy.sparse as sp
from scipy.special import rel_entr
from sklearn.cluster import KMeans

from analytics.history import History
from analytics.options import SIMILARITIES, Options
from analytics.segments import quality
from analytics.segments.affinity import choose_affinity
from analytics.segments.balance import LARGEST
from analytics.segments.cohesion import closeness
from analytics.segments.measures import build_similarity, choose_subset, compares_all_pairs
from analytics.segments.opossum import opossum
from analytics.segments.similarity import vector_similarity
from benchmarks.generated import generate
from benchmarks.measure import HEADER, Comparison, measure
from benchmarks.sales import read_sales

LARGEST_ACCOUNTS = 20


def segment(spend: sp.csr_array, weights: np.ndarray, count: int, name: str) -> np.ndarray:
    exact = compares_all_pairs(name, len(weights))
    affinity = choose_affinity(vector_similarity(spend, name), exact=exact)
    return opossum(affinity, weights, count).labels


def spread(labels: np.ndarray, weights: np.ndarray) -> str:
    shares = np.bincount(labels, weights) * (labels.max() + 1) / weights.sum()
    return f"shares {shares.min():.3f}-{shares.max():.3f}"


def plain_metis(spend: sp.csr_array, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The paper's recipe: every extended Jaccard similarity, and METIS on the whole graph."""
    dots = (spend @ spend.T).toarray()
    pairs = dots / (np.add.outer(dots.diagonal(), dots.diagonal()) - dots)
    np.fill_diagonal(pairs, 0)
    graph, revenue = sp.csr_array((pairs * 10_000).round().astype(np.int64)), spend.sum(axis=1)
    found = pymetis.part_graph(
        count,
        pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64)),
        eweights=graph.data,
        vweights=np.ceil(revenue / revenue.sum() * 1e7).astype(np.int64),
        recursive=False,
        options=pymetis.Options(ufactor=50, seed=0),
    )
    return np.asarray(found.vertex_part), pairs


def evaluate(pairs: np.ndarray, labels: np.ndarray) -> float:
    return quality.quality(quality.segment_sums(pairs, labels), np.bincount(labels))


def against_metis(spend: sp.csr_array) -> None:
    revenue = spend.sum(axis=1)
    for count in (10, 20):
        theirs, pairs = plain_metis(spend, count)
        sampled = choose_affinity(vector_similarity(spend, "jaccard"), exact=False)
        results = {
            "plain METIS": theirs,
            "all pairs": segment(spend, revenue, count, "jaccard"),
            "FASTOPOSSUM": opossum(sampled, revenue, count).labels,
        }
        for name, labels in results.items():
            value = evaluate(pairs, labels)
            print(f"  k={count} {name:12} quality {value:.3f}, {spread(labels, revenue)}")


def fit_beside_metis(spend: sp.csr_array) -> None:
    """Under the default similarity: each account's mean similarity to the others in its segment,
    averaged by revenue, and how many of the largest are in the less close half of the segments."""
    revenue, similarity = spend.sum(axis=1), vector_similarity(spend, Options.similarity)
    exact, sampled = (choose_affinity(similarity, exact=flag) for flag in (True, False))
    runs = {
        "as published": (exact, "opossum"),
        "all pairs": (exact, "fit"),
        "many": (sampled, "fit"),
    }
    for name, (affinity, method) in runs.items():
        labels = opossum(affinity, revenue, 10, method=method).labels
        close = closeness(exact(labels, 10, revenue)[0], labels)
        own = close[np.arange(len(labels)), labels]
        misplaced = (close > own[:, None]).sum(axis=1)[np.argsort(-revenue)[:LARGEST_ACCOUNTS]] >= 5
        fit = np.average(own, weights=revenue)
        print(f"  {name:12} fit {fit:.3f}, {misplaced.sum()} of {LARGEST_ACCOUNTS} misplaced")


def distinctness(history: History) -> None:
    """Segment on the first three quarters of the time, and judge the profiles on the last.

    The figure is the information, in bits, that an account's segment gives about the product on
    which it will spend a unit of money, less what shuffled segments give.
    """
    first, last = history.lines["day"].agg(["min", "max"])
    past = history.until(int(last - (last - first) / 4))
    chosen = choose_subset(past)
    later = (history.spend - past.spend).maximum(0)[chosen.customers]
    mixes = later / np.maximum(later.sum(axis=1), 0.01)[:, None]
    revenue = past.spend.sum(axis=1)[chosen.customers]

    def bits(labels: np.ndarray) -> float:
        joint = (quality.membership(labels, labels.max() + 1) @ mixes).toarray()
        joint /= joint.sum()
        return rel_entr(joint, np.outer(joint.sum(axis=1), joint.sum(axis=0))).sum() / np.log(2)

    for name in SIMILARITIES:
        similarity = build_similarity(past, name, chosen.customers, chosen.products)
        affinity = choose_affinity(similarity, exact=compares_all_pairs(name, len(revenue)))
        labels = opossum(affinity, revenue, 10).labels
        shuffled = np.mean([bits(np.random.default_rng(s).permutation(labels)) for s in range(5)])
        print(f"  {name:10} {bits(labels) - shuffled:.3f} bits on later sales")


def sales(paths: list[Path]) -> None:
    for path in paths:
        history = read_sales(path)
        print(path.name)
        against_metis(history.spend[choose_subset(history).customers])
        fit_beside_metis(history.spend[choose_subset(history).customers])
        distinctness(history)


def yahoo(counts_path: Path, labels_path: Path) -> None:
    """Section 5.2: words with a mean count from 0.01 to 0.10, cosine, balanced by count."""
    cells, truth = pd.read_csv(counts_path), pd.read_csv(labels_path).sort_values("doc")["label"]
    counts = sp.csr_array((cells["count"].astype(float), (cells["doc"], cells["term"])))
    means = counts.mean(axis=0)
    counts = counts[:, np.flatnonzero((means >= 0.01) & (means <= 0.10))]
    print(f"{counts.shape[0]:,} articles, {counts.shape[1]:,} words")
    for count in (20, 40):
        labels = segment(counts, np.ones(len(truth)), count, "cosine")
        confusion = pd.crosstab(labels, truth.to_numpy()).to_numpy()
        purity, entropy = (
            np.average(score(confusion), weights=confusion.sum(axis=1))
            for score in (quality.purity, quality.entropy)
        )
        print(f"  k={count} purity {purity:.3f}, entropy {entropy:.3f}")


def speed(online_retail: Path | None) -> list[Comparison]:
    rows = [] if online_retail is None else [_beside_metis(read_sales(online_retail))]
    return [*rows, _beside_kmeans(100_000)]


def _beside_metis(history: History) -> Comparison:
    spend = history.spend[choose_subset(history).customers]
    ours = measure(lambda: segment(spend, spend.sum(axis=1), 10, "jaccard"), repeats=2)
    peer = measure(lambda: plain_metis(spend, 10), repeats=2)
    labels, pairs = peer.result
    our_quality, their_quality = evaluate(pairs, ours.result), evaluate(pairs, labels)
    return Comparison(
        "Segment Online Retail",
        ours,
        "dense similarity and plain METIS",
        peer,
        1,
        f"quality {our_quality:.3f} against {their_quality:.3f}",
        our_quality > their_quality,
    )


def _beside_kmeans(customers: int) -> Comparison:
    lines = generate(customers)
    cells = tuple(lines[name].cat.codes.astype(np.int32) for name in ("customer_id", "product_id"))
    spend = sp.csr_array((lines["revenue"], cells))
    revenue = spend.sum(axis=1)
    ours = measure(lambda: segment(spend, revenue, 10, Options.similarity))
    peer = measure(lambda: KMeans(10, n_init=10, random_state=0).fit_predict(spend))
    return Comparison(
        f"Segment {customers:,} customers",
        ours,
        "`KMeans(n_init=10)`",
        peer,
        1,
        f"{spread(ours.result, revenue)} against {spread(peer.result, revenue)}",
        np.bincount(ours.result, revenue).max() * 10 <= LARGEST * revenue.sum(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Segments beside their peers.")
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("sales")
    command.add_argument("files", nargs="+", type=Path)
    command.set_defaults(run=lambda args: sales(args.files))
    command = commands.add_parser("yahoo")
    command.add_argument("counts", type=Path, help="CSV of doc, term, count")
    command.add_argument("labels", type=Path, help="CSV of doc, label")
    command.set_defaults(run=lambda args: yahoo(args.counts, args.labels))
    command = commands.add_parser("speed")
    command.add_argument("file", nargs="?", type=Path)
    command.set_defaults(run=lambda args: print(HEADER, *speed(args.file), sep="\n"))
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
