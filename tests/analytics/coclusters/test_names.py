import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.coclusters import cocluster
from analytics.coclusters.attributes import AttributeBuckets
from analytics.coclusters.names import Namer, name_coclusters, name_themes

NAMES = pd.Series(
    [
        "SET OF 3 RED JUMBO BAG", "JUMBO BAG WITH OWLS", "SET OF 6 HERB MARKER", "HERB MARKER MINT",
        "RED KETTLE", "RED DOORMAT", "AB-12", "RED CLOCK",
    ]
)  # fmt: skip


def theme(products, **levels):
    namer = Namer(NAMES, pd.DataFrame(levels, index=NAMES.index))
    return namer.theme(np.array(products), np.linspace(2, 1, len(products))).name


def test_shared_words_name_a_theme():
    assert theme([0, 1, 2, 3]) == "Jumbo bag, Herb marker"


def test_the_hierarchy_comes_before_words():
    assert theme([0, 1, 2], kind=["BAGS"] * 3 + ["Other"] * 5) == "Bags"


def test_a_catch_all_category_names_nothing():
    assert theme([0, 1], kind=["MISC. ITEMS"] * 8) == "Jumbo bag"


def test_a_lone_word_is_qualified_by_one_that_most_of_its_products_share():
    names = ["OAK STAR CHRISTMAS", "OAK 2 TREE CHRISTMAS", "OAK SPOON", "CHRISTMAS CARD", "MUG"]
    namer = Namer(pd.Series(names), pd.DataFrame(index=range(5)))
    assert namer.theme(np.arange(3), np.ones(3)).name == "Oak christmas"


def test_products_with_nothing_in_common_are_listed():
    assert theme([6, 3, 4, 1]) == "AB-12, Herb marker mint, Red kettle, etc."
    assert theme([6, 3], kind=[None] * 8) == "AB-12, Herb marker mint"


def test_coclusters_of_one_theme_are_told_apart_by_their_customers():
    pattern = np.array([[1, 0, 0], [1, 1, 0], [0, 0, 1]])
    spend = sp.csr_array(np.kron(pattern, np.ones((40, 6))))
    result = cocluster(spend, min_density=0.8)
    levels = pd.DataFrame({"kind": np.repeat(["Tea", "Cups", "Nails"], 6)})
    result, themes = name_themes(result, Namer(pd.Series(["x"] * 18), levels), spend)
    shared = ["Builders" if themes[group] == "Nails" else None for group in result.listed[:, 1]]
    names = name_coclusters(result, themes, shared)
    assert set(names[:3]) == {"Tea", "Cups", "Builders · Nails"}
    assert names[3] == "Tea · with Cups"


def test_attributes_run_from_most_to_least_common_beside_their_overall_share():
    customers = pd.DataFrame(
        {
            "industry": ["Bakers"] * 9 + ["Smiths"] * 10 + [None],
            "region": "Everywhere",
            "owner": None,
            "turnover": np.nan,
            "employees": np.nan,
        }
    )
    extra = pd.DataFrame({"loyalty_tier": [1, 1, 1, None] + [2] * 16}, dtype=object)
    shared = AttributeBuckets(customers, extra, np.ones(20, dtype=bool)).of(np.arange(10))
    assert shared.to_numpy().tolist() == [
        [1, "Industry", "Bakers", 9, 0.9, 0.45],
        [2, "Loyalty tier", "2", 6, 0.6, 0.8],
        [3, "Loyalty tier", "1", 3, 0.3, 0.15],
    ]
