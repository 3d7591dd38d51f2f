"""The whole job (load, analyse, export) on generated companies, and the pages on the result."""

import subprocess
import tempfile
from pathlib import Path

from benchmarks import pages
from benchmarks.generated import write_files
from benchmarks.measure import Comparison, Cost, measure
from db.opening import open_database
from tests.support import command

MOST_MEGABYTES = 8 * 1024


def whole_job(folder: Path, customers: int, products: int = 2000) -> Cost:
    """Each command runs in a process of its own. The result is the database's URL."""
    folder = folder / f"{customers}x{products}"
    folder.mkdir()
    url, files = f"sqlite:///{folder / 'sales.db'}", write_files(folder, customers, products)
    steps = (
        ("load", *files),
        ("analyze",),
        ("export", "recommendations", "--out", folder / "out.csv"),
    )
    costs = [
        measure(
            lambda words=words: subprocess.run(
                command(url, *words), check=True, capture_output=True
            )
        )
        for words in steps
    ]
    each = "; ".join(f"{words[0]} {cost}" for words, cost in zip(steps, costs, strict=True))
    print(f"{customers:,} customers, {products:,} products: {each}", flush=True)
    return Cost(sum(c.seconds for c in costs), max(c.megabytes for c in costs), url)


def run(*, million: bool) -> list[Comparison]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large = whole_job(folder, 2000), whole_job(folder, 100_000)
        pages.compare(open_database(small.result), open_database(large.result))
        whole_job(folder, 100_000, products=100_000)
        if not million:
            return []
        huge = whole_job(folder, 1_000_000)
    fits = huge.megabytes < MOST_MEGABYTES
    memory = f"{'under' if fits else 'over'} 8 GB"
    return [Comparison("Whole job, 1,000,000 customers", huge, "100,000", large, 12, memory, fits)]
