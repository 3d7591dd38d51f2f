from datetime import date, timedelta

from analytics.options import Options
from analytics.pipeline.run import analyze
from tests.support import load_sales, report, write_csv


def test_the_new_code_of_a_stopped_product_is_no_growth(database, tmp_path):
    weeks = [date(2025, 1, 6) + timedelta(weeks=week) for week in range(20)]
    sales = [(f"c{n}", "rum", day, 10) for n in range(10) for day in weeks]
    sales += [(f"c{n}", "old", day, 50) for n in range(10) for day in weeks[:-5]]
    sales += [(name, code, weeks[-1], 50) for name in ("c0", "c1") for code in ("new", "tonic")]
    names = [("rum", "Rum"), ("old", "Gin 70 cl"), ("new", "Gin 75 cl"), ("tonic", "Tonic")]
    products = write_csv(tmp_path / "p.csv", ("product_id", "product_name"), names)
    load_sales(database, tmp_path, sales, products=[products])
    analyze(database, Options(only=("recommendations",)))

    (stopped,) = report(database, "stopped-products")
    assert (stopped.product_id, stopped.regular_buyers, stopped.changed_size) == ("old", 10, 2)
    assert report(database, "keep") == []
    offers = report(database, "grow", customer="c5")
    assert [(row.product_id, row.variant_of, row.priority > 0) for row in offers] == [
        ("tonic", None, True),
        ("new", "old", False),
    ]
