"""Has a release fill a database from generated sales, and packs what it wrote and exported.

    git worktree add ../release a2fa911 && cd ../release
    PYTHONPATH=. python PATH/TO/record.py postgresql://HOST/EMPTY_DATABASE PATH/TO/0.1.0.tar.xz

It imports the release's modules, not today's, and needs pg_dump.
"""

# ruff: noqa: I001  (modules that have since moved would be sorted as another package's)
import io
import shutil
import sqlite3
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir, closing
from pathlib import Path

from analytics.pipeline.explore_searches import Setting, run_searches
from analytics.pipeline.explore_tables import open_table
from analytics.pipeline.segments_edits import publish, write_draft
from analytics.pipeline.segments_store import StoredSegments
from db.database import Database
from db.lists import save_list
from db.marks import new_mark, store_mark
from db.queries.exclusions import set_choice
from db.queries.signals import offers
from db.settings import set_setting
from db.snapshot import take_snapshot
from whitespot.cli import app
from whitespot.demo import write_company

ACCOUNTS = 80
REPORTS = (
    *("segments", "profiles", "groups", "coclusters", "white-spots", "recommendations", "crm"),
    *("customers", "products", "category-gaps", "marks", "lists", "exclusions"),
    *("backtest", "loads"),
)
# Headers that mean nothing, so that only a remembered layout can read the next such file.
ODD_LAYOUT = "F1,F2,F3,F4\n{customer},{product},03/04/2025,120.50\n"
ODD_COLUMNS = ("customer=F1", "product=F2", "date=F3", "revenue=F4")


def whitespot(url, *words, stdin=""):
    sys.stdin = io.StringIO(stdin)
    app([*map(str, words), "--db", url], standalone_mode=False)


def load(url, folder):
    sales, customers, products = write_company(folder, accounts=ACCOUNTS)
    tables = ("--customers", customers, "--products", products)
    whitespot(url, "load", sales, *tables, "--currency", "EUR")
    _, _, customer, product, *_ = sales.read_text().splitlines()[1].split(",")
    odd = folder / "odd.csv"
    odd.write_text(ODD_LAYOUT.format(customer=customer, product=product))
    columns = (word for column in ODD_COLUMNS for word in ("--column", column))
    whitespot(url, "load", odd, *columns, "--date-order", "dmy", "--analyze")


def type_things(url):
    database = Database(url)
    with take_snapshot(database) as snapshot:
        *rows, unwanted = (
            row
            for kind, count in (("lapsed", 4), ("new", 5))
            for row in snapshot.rows(offers(snapshot, {"kind": kind}).limit(count))
        )
        statuses = ("contacted", "won", "snoozed", "dismissed") * 2
        marks = [
            # Snoozed for a century, so that the recorded exports stay true.
            new_mark(snapshot, row, status, note="Grüße aus Łódź", snooze_days=36_500)
            for row, status in zip(rows, statuses, strict=True)
        ]
        draft = write_draft(StoredSegments(snapshot), [["rename", 1, "Typed name"]])
        features = open_table(snapshot).id
    with database.write() as connection:
        for mark in marks:
            store_mark(connection, mark)
        save_list(connection, "Spring list", [row.customer_id for row in rows], origin="By hand")
        set_choice(connection, unwanted.product_id, True)
        set_setting(connection, "ranking_weights", {"turnover": 80})
    publish(database, draft)
    run_searches(url, features, [Setting()])
    database.close()
    return rows[0].owner


def record(url, target):
    target.mkdir()
    load(url, Path("generated"))
    owner = type_things(url)
    for user in (("ann", "--role", "admin"), ("bob", "--role", "rep", "--owner", owner)):
        whitespot(url, "user", "add", *user, "--password-stdin", stdin="correct horse\n")
    whitespot(url, "user", "add", "eve@example.com", "--role", "manager", "--sso")
    for name in REPORTS:
        filters = ("--filter", "status=all") if name == "recommendations" else ()
        whitespot(url, "export", name, *filters, "--out", target / f"{name}.csv")
    whitespot(url, "backup", target / "backup")


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def main(postgresql, archive):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        record("whitespot.db", Path("sqlite"))
        with closing(sqlite3.connect("whitespot.db")) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        shutil.copy("whitespot.db", "sqlite")
        record(postgresql, Path("postgresql"))
        options = ("--no-owner", "--no-privileges", "--rows-per-insert=1000")
        subprocess.run(["pg_dump", *options, "-f", "postgresql/dump.sql", postgresql], check=True)
        with tarfile.open(archive, "w:xz", preset=9) as packed:
            for name in ("sqlite", "postgresql"):
                packed.add(name, filter=anonymous)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
