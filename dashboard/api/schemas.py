"""The parameters and rows of a report, derived from its definition."""

import math
from typing import Any

from marshmallow import Schema, fields, validate

from analytics.reports.report import Column, Report

USUAL_ROWS, MOST_ROWS = 1000, 10_000
FORMATS = {"date": "date", "time": "date-time"}
FILTERS = (
    "Any of `COLUMN.is`, `COLUMN.has` (text within), `COLUMN.from` and `COLUMN.to`, each with its "
    'value: {"revenue.from": "1000"} is sent as `revenue.from=1000`.'
)


class Cell(fields.Field):
    """Text stays text, as the id 007 must. Money is to the cent, and a time in UTC."""

    def __init__(self, column: Column) -> None:
        self.kind = column.kind
        about = {
            "type": ["string" if column.kind in ("text", *FORMATS) else "number", "null"],
            "format": FORMATS.get(column.kind),
            "description": column.help or column.label,
        }
        known = {name: value for name, value in about.items() if value}
        super().__init__(data_key=column.name, required=True, metadata=known)

    def _serialize(self, value: Any, attr: str | None, obj: Any, **kwargs: Any) -> Any:
        if value is None:
            return None
        if self.kind in ("text", "date"):
            return str(value)
        if self.kind == "time":
            return f"{value:%Y-%m-%dT%H:%M:%SZ}"
        if not math.isfinite(number := float(value)):
            return None
        if self.kind == "count" and number.is_integer():
            return int(number)
        return round(number, 2) + 0.0 if self.kind == "money" else number


class Row(Schema):
    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        """By place, since marshmallow would read a dot in a column's name as a step."""
        return obj[int(attr)]


class Paging(Schema):
    limit = fields.Integer(load_default=USUAL_ROWS, validate=validate.Range(1, MOST_ROWS))
    cursor = fields.String(metadata={"description": "From `next_cursor` of the page before"})


class Page(Schema):
    report = fields.String(required=True)
    as_of = fields.Date(allow_none=True, metadata={"description": "The last day analysed"})
    currency = fields.String(allow_none=True)
    next = fields.String(allow_none=True, metadata={"description": "The next page's path, if any"})
    next_cursor = fields.String(allow_none=True)
    rows = fields.List(fields.Dict(), required=True)


def query_schema(report: Report) -> type[Schema]:
    orders = [sign + column.name for column in report.columns for sign in ("", "-")]
    declared: dict[str, fields.Field] = {name: fields.String() for name in report.parameters}
    declared["sort"] = fields.String(metadata={"enum": orders, "description": "- for descending"})
    declared["filters"] = fields.Dict(
        values=fields.String(), metadata={"description": FILTERS, "example": {}}
    )
    return Paging.from_dict(declared, name=f"{_title(report)}Query")


def page_schema(report: Report) -> type[Schema]:
    cells: dict[str, fields.Field] = {str(n): Cell(c) for n, c in enumerate(report.file_columns)}
    row = Row.from_dict(cells, name=f"{_title(report)}Row")
    rows = fields.List(fields.Nested(row), required=True)
    return Page.from_dict({"rows": rows}, name=f"{_title(report)}Page")


def _title(report: Report) -> str:
    return report.name.title().replace("-", "")
