from contextlib import closing

import pytest
import sqlalchemy as sa

from dashboard.app import create_app
from db.connection.database import Database
from db.connection.sql import contains_text, equals_text
from tests.visitor import Visitor

FOUND = [
    ("MÜLLER GmbH", "müller"),
    ("Müller GmbH", "MÜLLER G"),
    ("ŁÓDŹ", "łódź"),
    ("ООО РОМАШКА", "Ромашка"),
    ("ΟΔΟΣ", "οδος"),
    ("οδός", "ΌΣ"),
    ("İSTANBUL", "İstanbul"),
    ("Straße 5%", "STRAßE 5%"),
    ("ACME", "ac\0me"),
]
NOT_FOUND = [("Muller", "müller"), ("Müller", "m_ller"), ("Müller", "mü%r"), ("ACME", "a\0x")]


@pytest.mark.parametrize("locale", ["ENCODING 'UTF8'", "ENCODING 'UTF8' LOCALE 'C'"])
def test_a_search_ignores_case_in_any_locale(new_url, locale):
    with closing(Database(new_url(locale=locale))) as database, database.read() as connection:

        def holds(test, text, sought):
            return connection.scalar(sa.select(test(sa.literal(text), sought)))

        assert [pair for pair in FOUND + NOT_FOUND if holds(contains_text, *pair)] == FOUND
        exact = [holds(equals_text, "Ü_1", sought) for sought in ("ü_1", "ü_", "ü%")]
        assert exact == [True, False, False]


def test_a_nul_in_a_search_or_an_id_is_no_failure(demo):
    visitor = Visitor(create_app(demo).server.test_client())
    for report in ("customers", "products", "recommendations"):
        assert visitor.get(f"/export/{report}.csv?q=a%00").status_code == 200
    for query in ("owner=%00", "customer=%00", "customer_name.has=%00", "customer_id.is=%00"):
        assert visitor.get(f"/export/recommendations.csv?{query}").status_code in (200, 400)
    for address in ("/customers/%00", "/products?q=%00", "/data/exclusions?q=%00"):
        assert "went wrong" not in visitor.page(address).text
