"""Segments beside their peers: quality, balance and time in one run.

python benchmarks/segments.py sales FILE...       against plain METIS, and each similarity's profiles
python benchmarks/segments.py yahoo COUNTS LABELS the paper's news articles
python benchmarks/segments.py scale [CUSTOMERS]   generated customers, against k-means
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pymetis
import scipy.sparse as sp
from scipy.special import rel_entr
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from analytics.history import History
from analytics.options import SIMILARITIES, Options
from analytics.pipeline.inputs import read_history
from analytics.segments import quality
from analytics.segments.affinity import choose_affinity
from analytics.segments.measures import build_similarity, compares_all_pairs, select
from analytics.segments.opossum import opossum
from analytics.segments.similarity import vector_similarity
from db.database import Database
from db.loading.load import load_files


def timed(function: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """The result and the processor seconds, of all threads."""
    started = time.process_time()
    return function(*args), time.process_time() - started


def segment(spend: sp.csr_array, weights: np.ndarray, count: int, measure: str) -> np.ndarray:
    exact = compares_all_pairs(measure, len(weights))
    affinity = choose_affinity(vector_similarity(spend, measure), exact=exact)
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


def against_metis(spend: sp.csr_array) -> None:
    revenue = spend.sum(axis=1)
    for count in (10, 20):
        (theirs, pairs), their_time = timed(plain_metis, spend, count)
        ours, our_time = timed(segment, spend, revenue, count, "jaccard")
        for name, labels in (("plain METIS", theirs), ("Whitespot", ours)):
            members = quality.membership(labels, count)
            value = quality.quality(members @ (members @ pairs).T, members.sum(axis=1))
            print(f"  k={count} {name:12} quality {value:.3f}, {spread(labels, revenue)}")
        print(f"  k={count} time {our_time:.2f} s, {our_time / their_time:.2f} of plain METIS's")


def distinctness(history: History) -> None:
    """Segment on the first three quarters of the time, and judge the profiles on the last.

    The figure is the information, in bits, that an account's segment gives about the product on
    which it will spend a unit of money, less what shuffled segments give.
    """
    first, last = history.lines["day"].agg(["min", "max"])
    past = history.until(int(last - (last - first) / 4))
    chosen = select(past)
    later = (history.spend - past.spend).maximum(0)[chosen.customers]
    mixes = later / np.maximum(later.sum(axis=1), 0.01)[:, None]
    revenue = past.spend.sum(axis=1)[chosen.customers]

    def bits(labels: np.ndarray) -> float:
        joint = (quality.membership(labels, labels.max() + 1) @ mixes).toarray()
        joint /= joint.sum()
        return rel_entr(joint, np.outer(joint.sum(axis=1), joint.sum(axis=0))).sum() / np.log(2)

    for measure in SIMILARITIES:
        similarity = build_similarity(past, measure, chosen.customers, chosen.products)
        affinity = choose_affinity(similarity, exact=compares_all_pairs(measure, len(revenue)))
        labels = opossum(affinity, revenue, 10).labels
        shuffled = np.mean([bits(np.random.default_rng(s).permutation(labels)) for s in range(5)])
        print(f"  {measure:10} {bits(labels) - shuffled:.3f} bits on later sales")


def sales(paths: list[Path]) -> None:
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:
            database = Database(f"{folder}/bench.db")
            load_files(database, [path])
            with database.read() as connection:
                history = read_history(connection, level="product", as_of=None)
            database.close()
        print(path.name)
        against_metis(history.spend[select(history).customers])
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
            np.average(measure(confusion), weights=confusion.sum(axis=1))
            for measure in (quality.purity, quality.entropy)
        )
        print(f"  k={count} purity {purity:.3f}, entropy {entropy:.3f}")


def generated(customers: int, tastes: int = 10) -> tuple[sp.csr_array, np.ndarray]:
    """20 lines each on 2,000 products, 60% of them in the customer's taste; heavy-tailed sizes."""
    rng = np.random.default_rng(0)
    taste = rng.integers(tastes, size=customers, dtype=np.int32)
    rows = np.repeat(np.arange(customers, dtype=np.int32), 20)
    skewed = rng.random(len(rows)) ** 2
    own = rng.random(len(rows)) < 0.6
    products = np.where(own, (taste[rows] + skewed) / tastes, skewed) * 2000
    amounts = rng.lognormal(0, 1.2, customers)[rows] * rng.lognormal(3, 0.7, len(rows))
    return sp.csr_array((amounts, (rows, products.astype(np.int32)))), taste


def scale(customers: int) -> None:
    spend, taste = generated(customers)
    revenue = spend.sum(axis=1)
    print(f"{customers:,} generated customers")
    runs = {
        f"Whitespot, {Options.similarity}": lambda: segment(spend, revenue, 10, Options.similarity),
        "Whitespot, jaccard": lambda: segment(spend, revenue, 10, "jaccard"),
        "KMeans(n_init=10)": lambda: KMeans(10, n_init=10, random_state=0).fit_predict(spend),
    }
    for name, run in runs.items():
        labels, seconds = timed(run)
        recovered = adjusted_rand_score(taste, labels)
        print(f"  {name:20} {seconds:6.1f} s, {spread(labels, revenue)}, ARI {recovered:.2f}")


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
    command = commands.add_parser("scale")
    command.add_argument("customers", nargs="?", type=int, default=100_000)
    command.set_defaults(run=lambda args: scale(args.customers))
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
