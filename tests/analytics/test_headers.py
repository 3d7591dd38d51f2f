import pandas as pd
import pytest

from analytics.buckets import bucketed
from analytics.headers import heading, is_key


@pytest.mark.parametrize(
    ("header", "shown", "key"),
    [
        ("YearOpened", "Year opened", False),
        ("VAT_status", "VAT status", False),
        ("Turkey", "Turkey", False),
        ("SalesTerritoryKey", "Sales territory key", True),
        ("store_ID", "Store ID", True),
    ],
)
def test_a_header_is_read_as_words(header, shown, key):
    assert (heading(header), is_key(header)) == (shown, key)


def test_keys_are_not_cut_into_bands_but_a_few_of_them_are_groups():
    named = pd.DataFrame(
        None, range(40), ["industry", "region", "owner", "turnover", "employees"], dtype=float
    )
    own = pd.DataFrame({"TownKey": range(40), "DepotKey": [1, 2] * 20, "Floors": range(40)})
    assert list(bucketed(named, own))[5:] == ["Employees", "Depot key", "Floors"]
