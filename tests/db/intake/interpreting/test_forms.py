"""The same sales, saved in any ordinary way, load to the same lines."""

import csv
import gzip
import io
import random
import zipfile
from datetime import date, timedelta
from html import escape

import pandas as pd
import pytest
import xlsxwriter

HEADERS = [
    ("Order No", "Order Date", "Customer ID", "SKU", "Qty", "Net Amount", "Tax", "Ship Date"),
    ("Belegnr.", "Datum", "Kunde", "Artikelnummer", "Menge", "Umsatz", "MwSt", "Lieferdatum"),
    ("N° facture", "Date", "Code client", "Produit", "Qté", "Montant HT", "TVA", "Échéance"),
    ("Pedido", "Fecha", "Cliente", "Artículo", "Cantidad", "Importe", "IVA", "Fecha de envío"),
    ("order_id", "date", "customer_id", "product_id", "quantity", "revenue", "vat", "due_date"),
]
CUSTOMERS = ["007", "17850", "Müller & Söhne", 'Café "Zoë"; Paris', "Total", "Smith, Jones", "=A1"]
PRODUCTS = ["0815", "85123A", "Écrou 3/4", "Total Care", "1E5"]
DATES = [
    *(
        lambda day, form=form: day.strftime(form)
        for form in (
            "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y",
            "%d-%b-%y", "%B %d, %Y", "%A, %d %B %Y", "%Y%m%d", "%Y-%m-%dT23:59:01+02:00",
            "%m/%d/%Y 11:05:00 PM", "%d%b%Y",
        )
    ),
    lambda day: str((day - date(1899, 12, 30)).days),
    lambda day: f"{(day - date(1899, 12, 30)).days}.75",
]  # fmt: skip
EUROPEAN = str.maketrans(",.", ".,")
AMOUNTS = [
    lambda x: f"{x}",
    lambda x: f"{x:,.2f}",
    lambda x: f"{x:.2f}".translate(EUROPEAN),
    lambda x: f"{x:,.2f} €".translate(EUROPEAN),
    lambda x: f"{x:,.2f}".replace(",", "\xa0").replace(".", ","),
    lambda x: f"CHF {x:,.2f}".replace(",", "'"),
    lambda x: f"${x:,.2f}" if x >= 0 else f"(${-x:,.2f})",
    lambda x: f"{abs(x):,.2f}{'-' if x < 0 else ''}".translate(EUROPEAN),
]


def make_sales(rng):
    rows = []
    for order in range(25):
        day, customer = date(2024, 1, 13) + timedelta(order * 9), rng.choice(CUSTOMERS)
        for _ in range(rng.randint(1, 4)):
            amount = rng.choice([1, 1, 1, -1]) * rng.randint(100, 500_000) / 100
            rows.append((1000 + order, day, customer, rng.choice(PRODUCTS), 2, amount))
    return [*rows, rows[-1]]  # a line that truly repeats


def lay_out(sales, rng, spell_date, spell_amount):
    """The rows of a report: with or without titles, blanks, repeated headers and a total."""
    header, first_line_only, previous = rng.choice(HEADERS), rng.random() < 0.3, None
    body = []
    for order, day, customer, product, quantity, amount in sales:
        head = [order, spell_date(day), customer]
        head = ["", "", ""] if first_line_only and order == previous else head
        tax, shipped = spell_amount(round(amount / 5, 2)), spell_date(day + timedelta(3))
        body.append([*head, product, quantity, spell_amount(amount), tax, shipped])
        previous = order
    for extra in ([""] * 8, list(header)):
        if rng.random() < 0.4:
            body.insert(rng.randrange(1, len(body)), extra)
    if rng.random() < 0.5:
        total = spell_amount(round(sum(sale[-1] for sale in sales), 2))
        body.append([rng.choice(["Total", "Summe", ""]), "", "", "", "", total, "", ""])
    places = rng.sample(range(8), 8)
    rows = [[row[place] for place in places] for row in [header, *body]]
    titles = [["Sales report"], ["Period:", "2024"], []] if rng.random() < 0.5 else []
    return titles, rows


def as_text(sales, rng):
    titles, rows = lay_out(sales, rng, rng.choice(DATES), rng.choice(AMOUNTS))
    delimiter, end = rng.choice(",;\t|"), rng.choice(["\n", "\r\n", "\r"])
    buffer = io.StringIO(newline="")
    buffer.write(f"sep={delimiter}{end}" if rng.random() < 0.2 else "")
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(buffer, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(
        titles + rows
    )
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    data = buffer.getvalue().encode(encoding)
    return rng.choice([bytes, bytes, gzip.compress, zipped])(data)


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/sales.csv", data)
    return buffer.getvalue()


def as_workbook(sales, rng):
    titles, (header, *body) = lay_out(sales, rng, lambda day: day, float)
    buffer, cut = io.BytesIO(), rng.randrange(5, len(body) - 5)
    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        for part in rng.choice([[body], [body[:cut], body[cut:]]]):
            sheet, margin = book.add_worksheet(), rng.randint(0, 2)
            for line, row in enumerate([*titles, header, *part]):
                sheet.write_row(line, margin, [17850 if cell == "17850" else cell for cell in row])
    return buffer.getvalue()


def as_html(sales, rng):
    _, rows = lay_out(sales, rng, rng.choice(DATES), rng.choice(AMOUNTS))
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return f"<html><table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table></html>".encode()


def as_parquet(sales, rng):
    frame = pd.DataFrame(sales, columns=rng.choice(HEADERS)[:6])
    day, customer = frame.columns[1:3]
    if rng.random() < 0.5:
        frame[day] = pd.to_datetime(frame[day]).dt.tz_localize("Asia/Tokyo")
        frame[customer] = frame[customer].astype("category")
    return frame.to_parquet()


@pytest.mark.parametrize(
    ("save", "seed"),
    [(as_text, seed) for seed in range(80)]
    + [(save, seed) for save in (as_workbook, as_html, as_parquet) for seed in range(12)],
)
def test_any_form_gives_the_same_lines(save, seed, read):
    rng = random.Random(seed)
    sales = make_sales(rng)
    expected = [(customer, item, str(day), amount) for _, day, customer, item, _, amount in sales]
    assert read(save(sales, rng)).lines == expected
