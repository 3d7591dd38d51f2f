"""Signed-in reps browse and mark for a minute on loopback, while the data is analysed again."""

import argparse
import json
import random
import re
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import requests
import sqlalchemy as sa

from benchmarks.serving import THIS_CHECKOUT, Installation
from db.connection.database import Database
from db.schema.follow_up import marks
from db.schema.sales import customers
from tests.support import PASSWORD
from tests.visitor import Visitor, components

THINK_SECONDS = (1.0, 3.0)  # between two clicks, far quicker than a person reads


class Rep:
    def __init__(self, name: str, origin: str) -> None:
        self.name, self.visitor = name, Visitor(requests.Session(), origin)
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.notes: list[str] = []
        self.visitor.sign_in(name)

    def work(self, until: float) -> None:
        rng = random.Random(self.name)
        while time.monotonic() < until:
            try:
                self._one_call(rng)
            except (requests.RequestException, RuntimeError) as error:
                self.errors.append(repr(error))

    def _one_call(self, rng: random.Random) -> None:
        def timed(action: str, request) -> list:
            time.sleep(rng.uniform(*THINK_SECONDS))
            started = time.perf_counter()
            answers = request()
            self.seconds[action].append(time.perf_counter() - started)
            for answer in answers:
                if not answer.ok or re.search("did not work|went wrong", answer.text):
                    raise RuntimeError(f"{action}: {answer.status_code} {answer.text[:200]}")
            return answers

        def with_tables(address: str) -> list:
            page = self.visitor.page(address)
            return [page, *self.visitor.grids(page, previewed=False)]

        (listed,) = timed("Call list", lambda: [self.visitor.page("/recommendations")])
        offers = [
            json.loads(c["data-offer"]) for c in components(listed.json()) if "data-offer" in c
        ]
        offer, note = rng.choice(offers), f"{self.name} {len(self.notes)}"
        timed("Account page", lambda: with_tables(f"/customers/{offer['customer']}"))
        timed("Mark", lambda: [self.visitor.mark(offer, "contacted", note)])
        self.notes.append(note)
        timed("Overview", lambda: [self.visitor.page("/")])


def run(installed: Installation, users: int, seconds: float) -> tuple[dict[str, np.ndarray], bool]:
    """Each action's median and 95th percentile, and whether all went well."""
    with installed.served("demo"):  # which loads and analyses the company first
        pass
    database = Database(installed.database)  # not upgraded: it may be an earlier release's
    with database.read() as connection:
        owners = connection.scalars(sa.select(customers.c.owner).distinct())
        owners = sorted(filter(None, owners))
    for n in range(users):
        role = "--role", "rep", "--owner", owners[n % len(owners)]
        installed.run("user", "add", f"rep{n}", *role, "--password-stdin", given=PASSWORD)

    with installed.served() as origin:
        reps = [Rep(f"rep{n}", origin) for n in range(users)]
        until, analyses = time.monotonic() + seconds, 0
        with ThreadPoolExecutor(users) as pool:
            working = [pool.submit(rep.work, until) for rep in reps]
            while time.monotonic() < until:
                installed.run("analyze")
                analyses += 1
            for each in working:
                each.result()
        reps[0].visitor.page("/")  # any request delivers the marks that had to wait

    with database.read() as connection:
        stored = set(connection.scalars(sa.select(marks.c.note)))
    made = {note for rep in reps for note in rep.notes}
    errors = [error for rep in reps for error in rep.errors]
    print(
        "| Action | Count | Median, ms | 95th percentile, ms | Slowest, ms |\n" + "|---" * 5 + "|"
    )
    usual = {}
    for action in reps[0].seconds:
        times = 1000 * np.concatenate([rep.seconds[action] for rep in reps])
        figures = (len(times), *np.percentile(times, [50, 95, 100]))
        usual[action] = np.array(figures[1:3])
        print(f"| {action} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |")
    print(
        f"\n{users} users, {analyses} analyses, {len(errors)} errors, "
        f"{len(made - stored)} of {len(made)} marks lost"
    )
    print(*errors[:5], sep="\n")
    return usual, not errors and made <= stored


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", help="an empty database; by default a temporary SQLite file")
    parser.add_argument("--release", help="an earlier `whitespot` command, to be measured first")
    parser.add_argument("--users", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    load, earlier = (arguments.users, arguments.seconds), {}
    with tempfile.TemporaryDirectory() as folder:
        if arguments.release:
            earlier, _ = run(Installation(arguments.release, f"sqlite:///{folder}/then.db"), *load)
        url = arguments.db or f"sqlite:///{folder}/team.db"
        now, went_well = run(Installation(THIS_CHECKOUT, url), *load)
    for action, figures in earlier.items():
        median, slow = now[action] / figures
        print(f"{action}: {median:.2f} of the earlier median, {slow:.2f} of its 95th percentile")
    return went_well


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
