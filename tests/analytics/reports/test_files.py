import csv
import io
from dataclasses import replace
from datetime import date

import pytest
import sqlalchemy as sa
from python_calamine import CalamineWorkbook

from analytics.reports import files
from analytics.reports.report import Column, Report
from db.common.errors import InputError
from db.connection.sql import literal_table
from db.queries.snapshot import take_snapshot
from tests.support import read_csv

NAMES = [
    "=1+1",
    "+cmd",
    "-2+3",
    "@SUM(A1)",
    " =x",
    "{=A1}",
    'a "b", c\nd',
    "Müller 100%",
    "007",
    "-5",
]
TYPES = {"place": sa.Integer, "name": sa.Text, "revenue": sa.Double, "day": sa.Date}
ROWS = [(n, name, -1234.5 * n, date(2025, 1, n + 1)) for n, name in enumerate(NAMES)]
SAMPLE = Report(
    "sample",
    (Column("name"), Column("revenue", kind="money"), Column("day", kind="date")),
    lambda _snapshot, _params: literal_table(TYPES, ROWS),
    ("place",),
)


def as_csv(database, params=None, **options):
    with take_snapshot(database) as snapshot:
        return b"".join(files.csv_chunks(SAMPLE, snapshot, params or {}, **options)).decode()


def test_csv_keeps_formulas_as_text_and_numbers_as_numbers(database, monkeypatch):
    monkeypatch.setattr(files, "CHUNK_ROWS", 3)
    text = as_csv(database)
    assert text.startswith("\ufeffname,revenue,day\r\n'=1+1,0.00,2025-01-01\r\n'+cmd,-1234.50,")
    assert [row["name"] for row in read_csv(text)] == [f"'{n}" for n in NAMES[:5]] + NAMES[5:]


def test_semicolons_come_with_decimal_commas(database):
    assert read_csv(as_csv(database, semicolons=True), delimiter=";")[1]["revenue"] == "-1234,50"


@pytest.mark.parametrize("delimiter", ",;")
def test_csv_is_quoted_as_the_standard_library_would(database, delimiter):
    texts = ["a,b", "a;b", 'a"b', "a\rb", "a\nb", " a ", None]
    rows = [(n, text, None, None) for n, text in enumerate(texts)]
    listed = replace(
        SAMPLE, query=lambda *_: literal_table(TYPES, rows), columns=SAMPLE.columns[:2]
    )
    wanted = io.StringIO()
    csv.writer(wanted, delimiter=delimiter).writerows(
        [("name", "revenue"), *(r[1:3] for r in rows)]
    )
    with take_snapshot(database) as snapshot:
        chunks = files.csv_chunks(listed, snapshot, {}, semicolons=delimiter == ";")
        assert b"".join(chunks).decode("utf-8-sig") == wanted.getvalue()


def test_excel_keeps_text_as_typed_and_goes_on_in_further_sheets(database, monkeypatch):
    monkeypatch.setattr(files, "EXCEL_ROWS", 7)
    target = io.BytesIO()
    with take_snapshot(database) as snapshot:
        files.write_excel(SAMPLE, snapshot, {}, target)
    book = CalamineWorkbook.from_filelike(io.BytesIO(target.getvalue()))
    sheets = [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]
    assert [sheet[0] for sheet in sheets] == [["name", "revenue", "day"]] * 2
    assert [tuple(row) for sheet in sheets for row in sheet[1:]] == [row[1:] for row in ROWS]


@pytest.mark.parametrize(
    ("params", "names"),
    [
        ({"name.has": "MÜLLER"}, ["Müller 100%"]),
        ({"name.has": "%"}, ["Müller 100%"]),
        ({"name.is": "' OR 1=1 --"}, []),
        ({"revenue.to": "-9000", "sort": "revenue"}, ["-5", "007"]),
        ({"day.from": "2025-01-09", "day.to": "2025-01-09"}, ["007"]),
    ],
)
def test_filters_and_sorting(database, params, names):
    assert [row["name"] for row in read_csv(as_csv(database, params))] == names


@pytest.mark.parametrize(
    "params", [{"sort": "nope"}, {"nope.is": "1"}, {"name.like": "a"}, {"revenue.from": "much"}]
)
def test_a_bad_filter_is_refused(database, params):
    with pytest.raises(InputError):
        as_csv(database, params)
