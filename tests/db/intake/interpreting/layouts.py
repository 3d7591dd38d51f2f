"""Generated sales, written under the headers of well-known systems and sample data sets."""

import csv
import io
import random
from datetime import date, timedelta

FIRMS = "Alder Birch Cedar Dogwood Elm Fir Ginkgo Hazel Ivy Juniper Kauri Larch Maple Nutmeg"
GOODS = "Bolt Nut Washer Screw Hinge Bracket Rivet Anchor Spring Clamp Gasket"
ENTITIES = {"customers": "c", "products": "p", "orders": "o"}


def make_lines():
    """A dict of fields per line. `gross` is quantity × price, and `net` that less the discount."""
    rng, lines = random.Random(0), []
    prices = [rng.randint(500, 30_000) / 100 for _ in GOODS.split()]
    for order in range(80):
        day, c = date(2023, 1, 13) + timedelta(order * 4), rng.randrange(14)
        head = {
            "o": 5001 + order, "ocode": f"SO-{5001 + order}", "ohash": f"{rng.getrandbits(96):x}",
            "date": day, "us": f"{day:%m/%d/%Y}", "eu": f"{day:%d/%m/%Y}", "de": f"{day:%d.%m.%Y}",
            "ymd": f"{day:%Y%m%d}", "year": day.year, "month": day.month, "day": day.day,
            "daycount": order * 4 + 1, "clock": f"{rng.randint(8, 19)}:{rng.randint(10, 59)}:00",
            "later": day + timedelta(rng.randint(1, 9)), "earlier": day - timedelta(40),
            "c": 101 + c, "ccode": f"K{101 + c}X", "cname": f"{FIRMS.split()[c]} Works",
            "mail": f"{c}@example.com", "person": f"Person {chr(65 + c)}", "cfigure": 900 + 77 * c,
            "place": "NSEW"[c % 4] + "town", "rep": f"Rep {'ABC'[c % 3]}", "store": 1 + order % 3,
            "freight": rng.randint(100, 5000) / 100,
        }  # fmt: skip
        own = []
        for position, p in enumerate(rng.sample(range(11), rng.randint(1, 4)), 1):
            quantity, rate, price = rng.randint(1, 12), rng.choice([0, 0, 0.05, 0.1]), prices[p]
            gross, net = round(quantity * price, 2), round(quantity * price * (1 - rate), 2)
            cost = round(price * 0.6, 2)
            own.append({
                "row": len(lines) + position, "pos": position, "pos10": 10 * position,
                "p": 701 + p, "pcode": f"HX-{701 + p}", "pname": GOODS.split()[p],
                "group": "ABC"[p % 3] + "-range", "groupno": p % 3 + 1, "q": quantity,
                "price": price, "list": round(price * 1.25, 2), "paid": price * (1 - rate),
                "rate": rate, "pct": round(rate * 100), "off": round(gross - net, 2),
                "gross": gross, "net": net, "tax": round(net * 0.2, 2),
                "taxed": round(net + round(net * 0.2, 2), 2), "minus": -net, "cost": cost,
                "costs": round(cost * quantity, 2), "profit": round(net - cost * quantity, 2),
                "noise": rng.randint(100, 9000) / 100, "cents": round(net * 100),
            })  # fmt: skip
        totals = {
            f"o{name}": round(sum(x[name] for x in own), 2) for name in ("net", "taxed", "tax")
        }
        lines += [head | totals | line for line in own]
    return lines


LINES = make_lines()


def table(layout, kind="sales"):
    """CSV from "Header=field|...". A value that names no field is the same on every row."""
    headers, fields = zip(*(column.rsplit("=", 1) for column in layout.split("|")), strict=True)
    rows = {line[ENTITIES.get(kind, "row")]: line for line in LINES}.values()
    buffer = io.StringIO()
    csv.writer(buffer).writerows([headers, *([row.get(f, f) for f in fields] for row in rows)])
    return buffer.getvalue()
