"""Co-clustering beside double k-means and scikit-learn's SpectralCoclustering.

python -m benchmarks.coclusters planted     recovery of planted blocks under noise
python -m benchmarks.coclusters speed       a planted 100,000 × 500 matrix
python -m benchmarks.coclusters sales FILE  compressibility and themes of real sales
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.special import xlogy
from sklearn.cluster import KMeans, SpectralCoclustering
from sklearn.metrics import adjusted_rand_score

from analytics.coclusters import cocluster
from analytics.coclusters.counting import Labels, block_totals, compact
from analytics.coclusters.names import Namer, name_themes
from analytics.coclusters.paco import normalised_entropy
from analytics.coclusters.quality import bits_per_purchase, run_length_ratio, weighted_relevance
from analytics.history import History
from benchmarks.measure import HEADER, Comparison, measure
from benchmarks.sales import read_sales

BLOCKS = 10
Method = Callable[[sp.csr_array], Labels]


def ours(method: str) -> Method:
    def run(matrix: sp.csr_array) -> Labels:
        result = cocluster(matrix, method=method)
        return result.customer_group, result.product_group

    return run


def double_k_means(rows: int, columns: int) -> Method:
    return lambda matrix: (
        KMeans(rows, random_state=0).fit_predict(matrix),
        KMeans(columns, random_state=0).fit_predict(matrix.T.tocsr()),
    )


def spectral(groups: int) -> Method:
    def run(matrix: sp.csr_array) -> Labels:
        model = SpectralCoclustering(groups, random_state=0).fit(matrix)
        return model.row_labels_, model.column_labels_

    return run


def plant(rows: int, noise: float, seed: int) -> tuple[sp.csr_array, Labels]:
    """Shuffled diagonal blocks of unequal size, each cell flipped with the chance `noise`."""
    rng = np.random.default_rng(seed)
    truth = [rng.choice(BLOCKS, n, p=rng.dirichlet(np.full(BLOCKS, 8))) for n in (rows, 500)]
    flipped = rng.random((rows, 500), dtype=np.float32) < noise
    matrix = sp.csr_array((truth[0][:, None] == truth[1]) ^ flipped).astype(np.float32)
    return matrix, (truth[0], truth[1])


def planted() -> pd.DataFrame:
    methods = {
        "themes": ours("themes"),
        "paco": ours("paco"),
        "double k-means, true number": double_k_means(BLOCKS, BLOCKS),
        "spectral, true number": spectral(BLOCKS),
    }
    rows = []
    for noise, seed in product((0.2, 0.3, 0.35), range(3)):
        matrix, truth = plant(10_000, noise, seed)
        rows += [
            (name, noise, weighted_relevance(run(matrix), truth)) for name, run in methods.items()
        ]
    table = pd.DataFrame(rows, columns=["method", "noise", "relevance"])
    return table.pivot_table("relevance", "method", "noise", sort=False)


def speed(online_retail: Path | None = None) -> list[Comparison]:
    """This part's rows of `make bench`. They need no real data."""
    matrix, truth = plant(100_000, 0.2, seed=0)
    own = measure(lambda: ours("themes")(matrix), repeats=3)
    ari = min(map(adjusted_rand_score, truth, own.result))
    comparisons = []
    for name, peer, repeats, most in (
        ("SpectralCoclustering, given the true number", spectral(BLOCKS), 3, 0.5),
        ("KMeans(50) on both axes", double_k_means(50, 50), 1, 0.1),
    ):
        cost = measure(partial(peer, matrix), repeats=repeats)
        work = "Co-cluster a planted 100,000 × 500 matrix"
        comparisons.append(Comparison(work, own, name, cost, most, f"ARI {ari:.3f}", ari >= 0.99))
    return comparisons


def sales(history: History) -> pd.DataFrame:
    result = cocluster(history.spend)
    namer = Namer(history.products["name"], history.hierarchy)
    named, themes = name_themes(result, namer, history.spend)
    print("First themes:", "; ".join(themes[group] for group in named.listed[:10, 1]))

    # Shuffled, because neighbouring product codes are often related and would lengthen the runs.
    rng = np.random.default_rng(0)
    rows, columns = (
        rng.permutation(np.flatnonzero(groups >= 0))
        for groups in (result.customer_group, result.product_group)
    )
    bought = (history.spend[rows][:, columns] > 0).astype(np.float32)
    bought.indices, bought.indptr = sp.safely_cast_index_arrays(bought)

    def judge(labels: Labels) -> dict[str, float]:
        ones, cells = block_totals(bought, *map(compact, labels))
        expected = np.outer(ones.sum(axis=1), ones.sum(axis=0)) / ones.sum()
        return {
            "customer_groups": ones.shape[0],
            "product_groups": ones.shape[1],
            "entropy": normalised_entropy(ones / cells),
            "bits_per_purchase": bits_per_purchase(bought, labels),
            "runs_per_cell": run_length_ratio(bought, labels),
            "theme_bits": xlogy(ones, ones / expected).sum() / ones.sum() / np.log(2),
        }

    shape = result.blocks.ones.shape
    methods = {
        "themes": ours("themes"),
        "paco": ours("paco"),
        "double k-means": double_k_means(*shape),
        "spectral": spectral(min(shape)),
    }
    return pd.DataFrame({name: judge(run(bought)) for name, run in methods.items()}).T


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    commands.add_parser("planted").set_defaults(run=lambda _: planted())
    commands.add_parser("speed").set_defaults(run=lambda _: "\n".join(map(str, [HEADER, *speed()])))
    real = commands.add_parser("sales")
    real.add_argument("file", type=Path)
    real.add_argument("--products", type=Path, action="append", default=[])
    real.add_argument("--level", default="product")
    real.set_defaults(run=lambda given: sales(read_sales(given.file, given.products, given.level)))
    given = parser.parse_args()
    with pd.option_context("display.precision", 4, "display.width", 200, "display.max_columns", 9):
        print(given.run(given))


if __name__ == "__main__":
    main()
