import numpy as np
import pandas as pd
import pytest

from analytics.buckets import MEASURED, NAMED, bucketed


def buckets(header, values):
    customers = pd.DataFrame(np.nan, index=range(len(values)), columns=[*NAMED, *MEASURED])
    return bucketed(customers, pd.DataFrame({header: values}))


@pytest.mark.parametrize(
    ("values", "bands"),
    [
        (np.arange(41) * 101_000, ["under 1M", "1M to 2M", "2M to 3M", "3M or more"]),
        (np.arange(1974, 1995), ["under 1979", "1979 to 1984", "1984 to 1989", "1989 or more"]),
        ([0] * 80 + list(range(1, 22)), ["under 6", "6 to 11", "11 to 16", "16 or more"]),
    ],
)
def test_numbers_are_cut_at_quartiles_as_round_as_their_spread_allows(values, bands):
    assert buckets("size", values)["Size"].cat.categories.tolist() == bands


def test_headers_and_large_numbers_are_written_for_reading():
    assert buckets("AnnualSales", [3e6, 8e4])["Annual sales"].tolist() == ["3,000,000", "80,000"]
    assert buckets("first_year", [2011, 2012])["First year"].tolist() == ["2011", "2012"]


def test_a_further_column_does_not_hide_a_known_one():
    columns = buckets("region", ["North", "South"])
    assert columns["Region"].isna().all()
    assert columns["region (column)"].tolist() == ["North", "South"]
