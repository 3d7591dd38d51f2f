import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from analytics.namesakes import differ_in_size, find_variants, product_families, product_labels


def labels(names, ids=None, **attributes):
    ids = pd.Series(ids or [f"P{number}" for number in range(len(names))])
    table = pd.DataFrame(attributes, index=ids.index)
    return product_labels(ids, pd.Series(names), table).tolist()


def test_namesakes_are_told_apart_by_size_and_not_by_price_date_or_barcode():
    attributes = {
        "List price": [9.5, 19, 20, 5],
        "Listed": ["2020-01-01", "2021-01-01", "2022-01-01", "2020-01-01"],
        "Barcode": [40000001, 40000002, 40000003, 40000004],
        "Pack": [12, 6, 12, 12],
        "Volume (ml)": [750, 1750, 1750, 750],
    }
    assert labels(["Gin", "Gin", "GIN", "Rum"], **attributes) == [
        "Gin, 750 ml",
        "Gin, 1750 ml, pack 6",
        "GIN, 1750 ml, pack 12",
        "Rum",
    ]


def test_the_code_tells_apart_what_no_attribute_does():
    found = labels(["Cap", "Cap", "Cap", "Cap"], Colour=["Red", "Blue", "Blue", None])
    assert found == ["Cap, Red", "Cap, Blue (P1)", "Cap, Blue (P2)", "Cap"]


@pytest.mark.parametrize("seed", range(20))
def test_no_two_labels_are_equal(seed):
    rng = np.random.default_rng(seed)
    names = rng.choice(["A", "a", "A, Red", "A (P1)", "A (P2)", "P3", "B"], 8).tolist()
    assert len(set(labels(names, Colour=rng.choice(["Red", "Blue", None], 8)))) == 8


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Dry Gin", "DRY GIN MINI", True),
        ("Dry Gin 0,7 l", "Dry Gin 6x330ml", True),
        ("Dry Gin PET", "Dry Gin", True),
        ("Small tin", "Large tin", True),
        ("Jersey, XL", "Jersey, M", True),
        ("Pet bowl", "Bowl", False),
        ("Malt 12", "Malt 18", False),
        ("Dry Gin", "Dry Gin Lemon", False),
        ("10 kg", "25 kg", False),
    ],
)
def test_a_family_is_one_product_in_several_sizes(one, other, same):
    first, second = product_families([one, other])
    assert (first == second) == same


def test_an_offer_is_a_variant_of_what_the_account_buys_most_of_its_family():
    spend = sp.csr_array(np.array([[5, 9, 0, 0, 7], [0, 0, 0, 0, 7]], dtype=float))
    offers = pd.DataFrame({"customer": [0, 0, 1], "product": [2, 3, 2]})
    assert find_variants(spend, np.array([0, 0, 0, 1, 2]), offers).tolist() == [1, -1, -1]


def test_a_colour_or_a_code_is_no_size():
    assert differ_in_size("Gin, 750 ml (G1)", "Gin mini")
    assert not differ_in_size("Gin, 750 ml (G1)", "Gin, 750 ml (G2)")
    assert not differ_in_size("Cap, Red", "Cap, Blue")
