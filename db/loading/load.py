"""Loading sales files, with their customer and product tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from db.bulk import insert_frame
from db.database import Database
from db.loading.choices import Choices
from db.progress import Progress, silent
from db.schema import sales as schema
from db.settings import set_setting

HEADERS = {
    "InvoiceNo": "order_id",
    "StockCode": "product_id",
    "Description": "product_name",
    "Quantity": "quantity",
    "InvoiceDate": "date",
    "UnitPrice": "price",
    "CustomerID": "customer_id",
    "Country": "region",
}
NUMBERS = ["turnover", "industry_growth", "employees", "latitude", "longitude"]


@dataclass(frozen=True)
class Outcome:
    lines: int
    revenue: float


def _read(paths: Sequence[Path]) -> pd.DataFrame:
    frames = [
        pd.read_parquet(path)
        if str(path).endswith(".parquet")
        else pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
        for path in paths
    ]
    return pd.concat(frames).rename(columns=HEADERS)


def load_files(
    database: Database,
    sales: Sequence[Path],
    *,
    customers: Sequence[Path] = (),
    products: Sequence[Path] = (),
    choices: Choices | None = None,
    progress: Progress = silent,
) -> Outcome:
    """Replace the data with the files', in one transaction."""
    progress("Reading")
    lines = (
        _read(sales).dropna(subset="customer_id").astype({"customer_id": str, "product_id": str})
    )
    for name in {"quantity", "price", "revenue", "cost"} & set(lines):
        lines[name] = lines[name].astype(float)
    if "revenue" not in lines:
        lines["revenue"] = lines["quantity"] * lines["price"]
    if "date" in lines:
        lines["date"] = pd.to_datetime(lines["date"]).dt.normalize()
    parties = {}
    for kind, paths, own in (
        ("customer", customers, "region"),
        ("product", products, "product_name"),
    ):
        key = f"{kind}_id"
        seen = lines[[key, own] if own in lines else [key]].value_counts(dropna=False).reset_index()
        seen = seen.drop(columns="count").rename(columns={"product_name": "name"})
        frame = pd.concat([_read(paths), seen]) if paths else seen
        frame = frame.drop_duplicates(key).rename(columns={key: "id"}).reset_index(drop=True)
        parties[kind] = frame.assign(key=frame.index + 1)
        lines[f"{kind}_key"] = pd.Index(frame["id"]).get_indexer(lines[key]) + 1
    firms, goods = parties["customer"], parties["product"]
    firms = firms.astype({name: float for name in NUMBERS if name in firms})
    if further := [name for name in firms if name not in schema.customers.c]:
        for name in further:
            if (numbers := pd.to_numeric(firms[name], errors="coerce")).count() == firms[
                name
            ].count():
                firms[name] = numbers
        firms["attributes"] = [
            {name: value for name, value in row.items() if pd.notna(value)}
            for row in firms[further].to_dict("records")
        ]
    if "discontinued" in goods:
        goods["discontinued"] = goods["discontinued"].str.lower().isin(["1", "true", "yes"])
    progress("Writing")
    with database.write() as connection:
        for table in (schema.lines, schema.levels, schema.products, schema.customers, schema.loads):
            connection.execute(table.delete())
        outcome = Outcome(len(lines), float(lines["revenue"].sum()))
        load = sa.insert(schema.loads).values(
            loaded_at=datetime.now(UTC).replace(tzinfo=None),
            source=", ".join(Path(path).name for path in sales),
            lines=outcome.lines,
            revenue=outcome.revenue,
        )
        lines["load_id"] = connection.execute(load.returning(schema.loads.c.id)).scalar_one()
        for table, frame in (
            (schema.customers, firms),
            (schema.products, goods),
            (schema.lines, lines),
        ):
            insert_frame(connection, table, frame[[name for name in frame if name in table.c]])
        for position, level in enumerate(
            name for name in ("category", "subcategory") if name in goods
        ):
            connection.execute(schema.levels.insert().values(name=level, position=position))
            rows = pd.DataFrame(
                {"product_key": goods["key"], "level": level, "value": goods[level]}
            )
            insert_frame(connection, schema.hierarchy, rows.dropna())
        if choices and choices.currency:
            set_setting(connection, "currency", choices.currency)
    return outcome
