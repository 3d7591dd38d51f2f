import re
from pathlib import Path

import sqlalchemy as sa

MANUAL = Path(__file__).parents[2] / "docs" / "deployment.md"


def test_the_views_are_as_documented_and_add_up(demo):
    documented = re.findall(r"\| `(whitespot_\w+)` \| (.+) \|", MANUAL.read_text(encoding="utf-8"))
    with demo.read() as connection:
        assert {name for name, _ in documented} == set(sa.inspect(connection).get_view_names())
        for name, columns in documented:
            found = connection.execute(sa.text(f"SELECT * FROM {name}"))
            assert list(found.keys()) == columns.split(", ")
            assert bool(found.all()) == (name != "whitespot_marks")
        sales, customers = (
            connection.scalar(sa.text(f"SELECT sum(revenue) FROM whitespot_{name}"))
            for name in ("sales", "customers")
        )
    assert round(sales, 2) == round(customers, 2)
