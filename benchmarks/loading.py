"""A load into SQLite beside pandas' `read_csv` and `to_sql`, on the same file in one run."""

import argparse
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.generated import generate
from benchmarks.measure import HEADER, Comparison, Cost, measure
from db.intake.load import load_files
from db.opening import open_database

REPEATS = 5
GENERATED_CUSTOMERS = 25_000  # with twenty lines each


def speed(online_retail: Path | None) -> list[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        source = online_retail or Path(folder) / "generated.csv.gz"
        if not online_retail:
            generate(GENERATED_CUSTOMERS).to_csv(source, index=False)
        ours, theirs = [], []
        for turn in range(REPEATS):  # in turns, so that a busy moment falls on both
            with closing(open_database(f"{folder}/ours{turn}.db")) as database:
                ours.append(_with_cpu(partial(load_files, database, [source])))
            with closing(sqlite3.connect(f"{folder}/theirs{turn}.db")) as connection:
                theirs.append(_with_cpu(partial(_pandas, source, connection)))
    own, peer = _best(ours), _best(theirs)
    work = f"Load {'Online Retail' if online_retail else 'generated sales'} into SQLite"
    cpu = f"CPU time ratio {own.result / peer.result:.2f}"
    return [Comparison(work, own, "pandas `read_csv` and `to_sql`", peer, most=0.5, quality=cpu)]


def _pandas(source: Path, connection: sqlite3.Connection) -> None:
    pd.read_csv(source).to_sql("lines", connection, index=False)


def _with_cpu(work: Callable[[], object]) -> Cost:
    """The cost, with the seconds of CPU as its result."""

    def timed() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return measure(timed)


def _best(costs: list[Cost]) -> Cost:
    return Cost(
        min(cost.seconds for cost in costs),
        max(cost.megabytes for cost in costs),
        min(cost.result for cost in costs),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", nargs="?", type=Path, help="UCI's Online Retail, as CSV")
    print(HEADER, *speed(parser.parse_args().sales), sep="\n")
