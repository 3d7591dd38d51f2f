"""The headers of real systems and sample data sets, over generated sales."""

from pathlib import Path

import pytest

from db.intake.interpreting.choices import Unclear
from tests.db.intake.interpreting.layouts import ENTITIES, LINES, table

ROWS = Path(__file__).with_name("layouts.txt").read_text("utf-8").splitlines()[1:]
LAYOUTS = {name: rest for name, *rest in (row.split(";") for row in ROWS)}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_gives_the_right_totals_or_asks_for_revenue(name, read):
    expected, sales, *others = LAYOUTS[name]
    kinds = dict(other.split(":", 1) for other in others)
    tables = {kind: table(kinds[kind], kind) for kind in ENTITIES if kind in kinds}
    if expected == "ask":
        with pytest.raises(Unclear, match="--column revenue=HEADER"):
            read(table(sales), **tables)
        return
    field, _, undated = expected.partition("-")
    lines = read(table(sales), **tables).batch.lines
    assert lines.revenue == pytest.approx([line[field] for line in LINES], abs=0.011)
    assert (len(lines.customer.values), len(lines.product.values)) == (14, 11)
    assert lines.period == ((None, None) if undated else (LINES[0]["date"], LINES[-1]["date"]))
