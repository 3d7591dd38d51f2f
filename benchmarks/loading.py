"""Time a load into SQLite beside pandas' `read_csv` and `to_sql`, on the same file in one run.

python benchmarks/loading.py online_retail.csv.gz
python benchmarks/loading.py --generate 20000000 --no-peer
"""

import argparse
import resource
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from db.database import Database
from db.loading.load import load_files


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock and of CPU."""
    started, used = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - started, time.process_time() - used


def whitespot(source: Path, target: Path) -> tuple[float, float]:
    with closing(Database(str(target))) as database:
        return timed(lambda: load_files(database, [source]))


def pandas(source: Path, target: Path) -> tuple[float, float]:
    with closing(sqlite3.connect(target)) as connection:
        return timed(lambda: pd.read_csv(source).to_sql("lines", connection, index=False))


def generate(path: Path, lines: int) -> None:
    """Twenty lines a customer, in orders of four, over 2,000 products and three years."""
    random = np.random.default_rng(0)
    order = np.arange(lines) // 4
    day = np.datetime64("2023-01-01") + order * 1095 // (order[-1] + 1)
    columns = {
        "order_id": order,
        "date": day,
        "customer_id": random.integers(lines // 20, size=order[-1] + 1)[order],
        "product_id": random.integers(2000, size=lines),
        "quantity": random.integers(1, 20, size=lines),
        "revenue": random.lognormal(4, 1, size=lines).round(2),
    }
    csv.write_csv(pa.table(columns), path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", nargs="?", type=Path, help="a CSV file, packed or not")
    parser.add_argument("--generate", type=int, default=500_000, help="lines, if there is no file")
    parser.add_argument("--repeat", type=int, default=5)
    parser.add_argument("--no-peer", action="store_true", help="so the peak memory is Whitespot's")
    args = parser.parse_args()
    loaders = [whitespot] if args.no_peer else [whitespot, pandas]
    times: dict[str, list[tuple[float, float]]] = {loader.__name__: [] for loader in loaders}
    with tempfile.TemporaryDirectory() as folder:
        source = args.sales or Path(folder) / "sales.csv"
        if not args.sales:
            writer = get_context("spawn").Process(target=generate, args=(source, args.generate))
            writer.start()
            writer.join()
        for attempt in range(args.repeat):
            for loader in loaders:
                target = Path(folder) / f"{loader.__name__}{attempt}.db"
                times[loader.__name__].append(loader(source, target))
    best = {name: np.min(spent, axis=0) for name, spent in times.items()}
    for name, (wall, cpu) in best.items():
        print(f"{name:<10} {wall:6.2f} s   {cpu:6.2f} s of CPU")
    if args.no_peer:
        print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB")
    else:
        wall, cpu = best["pandas"] / best["whitespot"]
        print(f"Whitespot is {wall:.2f}× as fast, and {cpu:.2f}× by CPU time")


if __name__ == "__main__":
    main()
