"""What many tests need: small hand-made companies, the command line, and reports as rows."""

import csv
import io
import subprocess
import sys

from analytics.reports import all_reports
from db.edits.users import add_user
from db.intake.load import load_files
from db.queries.snapshot import take_snapshot
from db.queries.viewer import EVERYONE

PASSWORD = "correct horse"
SALES_HEADER = ("customer_id", "product_id", "date", "revenue")


def write_csv(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def read_csv(text, **options):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline=""), **options))


def load_sales(database, folder, rows, **tables):
    """Load (customer, product, date, revenue) rows."""
    return load_files(database, [write_csv(folder / "sales.csv", SALES_HEADER, rows)], **tables)


def report(database, name, viewer=EVERYONE, **params):
    with take_snapshot(database, viewer) as snapshot:
        return snapshot.rows(all_reports()[name].select(snapshot, params))


def add_users(database, **roles):
    """`add_users(database, ann="admin", bob=("rep", "Bob Smith"))`."""
    with database.write() as connection:
        for name, role in roles.items():
            role, owner = (role, None) if isinstance(role, str) else role
            add_user(connection, name, role, owner=owner, password=PASSWORD)


def command(url, *words):
    return [sys.executable, "-m", "whitespot", *map(str, words), "--db", url]


def whitespot(url, *words, stdin=""):
    """Run the real command in a process of its own."""
    return subprocess.run(
        command(url, *words), input=stdin, capture_output=True, encoding="utf-8", timeout=600
    )
