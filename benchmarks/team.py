"""Signed-in reps browse and mark for a minute on loopback, while the data is analysed again."""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests
import sqlalchemy as sa

from analytics.pipeline.run import analyze
from db.edits import outbox
from db.edits.users import account_owners
from db.opening import open_database
from db.schema.follow_up import marks
from tests.support import add_users, command
from tests.visitor import Visitor, components
from whitespot.commands.demo import load_demo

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
            return [page, *self.visitor.grids(page)]

        (listed,) = timed("Call list", lambda: [self.visitor.page("/recommendations")])
        offers = [
            json.loads(c["data-offer"]) for c in components(listed.json()) if "data-offer" in c
        ]
        offer, note = rng.choice(offers), f"{self.name} {len(self.notes)}"
        timed("Account page", lambda: with_tables(f"/customers/{offer['customer']}"))
        timed("Mark", lambda: [self.visitor.mark(offer, "contacted", note)])
        self.notes.append(note)
        timed("Overview", lambda: [self.visitor.page("/")])


def run(url: str, users: int, seconds: float) -> bool:
    database = open_database(url)
    load_demo(database)
    analyze(database)
    with database.read() as connection:
        owners = account_owners(connection)
    add_users(database, **{f"rep{n}": ("rep", owners[n % len(owners)]) for n in range(users)})

    with subprocess.Popen(
        command(url, "serve", "--port", 0), stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            origin = re.search(r"http://[\d.:]+", server.stderr.readline())[0]
            threading.Thread(target=server.stderr.read, daemon=True).start()
            reps = [Rep(f"rep{n}", origin) for n in range(users)]
            until, analyses = time.monotonic() + seconds, 0
            with ThreadPoolExecutor(users) as pool:
                working = [pool.submit(rep.work, until) for rep in reps]
                while time.monotonic() < until:
                    subprocess.run(command(url, "analyze"), check=True, capture_output=True)
                    analyses += 1
                for each in working:
                    each.result()
        finally:
            server.terminate()

    outbox.deliver(database)
    with database.read() as connection:
        stored = set(connection.scalars(sa.select(marks.c.note)))
    made = {note for rep in reps for note in rep.notes}
    errors = [error for rep in reps for error in rep.errors]
    print(
        "| Action | Count | Median, ms | 95th percentile, ms | Slowest, ms |\n" + "|---" * 5 + "|"
    )
    for action in reps[0].seconds:
        times = 1000 * np.concatenate([rep.seconds[action] for rep in reps])
        figures = (len(times), *np.percentile(times, [50, 95, 100]))
        print(f"| {action} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |")
    print(
        f"\n{users} users, {analyses} analyses, {len(errors)} errors, "
        f"{len(made - stored)} of {len(made)} marks lost"
    )
    print(*errors[:5], sep="\n")
    return not errors and made <= stored


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", help="an empty database; by default a temporary SQLite file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        url = arguments.db or f"sqlite:///{Path(folder) / 'team.db'}"
        sys.exit(0 if run(url, users=30, seconds=60) else 1)
