"""What many tests need: small hand-made companies, the command line, and reports as rows."""

import csv
import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest

from analytics.reports import all_reports
from db.edits.users import add_user
from db.intake.load import load_files
from db.queries.snapshot import take_snapshot
from db.queries.viewer import EVERYONE
from whitespot import cli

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


def whitespot(url, *words):
    """Run the command in this process, and give what a process of its own would."""
    arguments = ["whitespot", *map(str, words), "--db", url]
    out, error = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", arguments),
        redirect_stdout(out),
        redirect_stderr(error),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    return subprocess.CompletedProcess(
        arguments, ended.value.code, out.getvalue(), error.getvalue()
    )
