import numpy as np
import pytest

from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.exclusions import dormant, find_exclusions, is_charge, plain_words
from analytics.recommendations.features import drying_up
from tests.analytics.recommendations.companies import history_of

CHARGES = (
    "POSTAGE; Next Day Carriage; Bank Charges; Shipping & Handling; FREIGHT-01; Manual; Discount; "
    "Restocking fee; Adjust bad debt; Versandkosten; Mindermengenzuschlag; Bearbeitungsgebühr; "
    "Porto und Verpackung; Frais de port; Frais d’expédition; Gastos de envío; Descuento; "
    "Spese di spedizione; Verzendkosten; Frete"
)
GOODS = (
    "Carriage clock; Fence post; Coffee; Shipping cartons; Postage stamp album; Owner's manual; "
    "USB port hub; Packaging; Service; Fuel; Charge controller; Fromage frais; Porto Ruby 75cl; "
    "Versandkarton; Seat height adjustment; Post card; Sea freight container; 22423; 咖啡"
)


@pytest.mark.parametrize("name", CHARGES.split("; "))
def test_charges_are_known_by_name(name):
    assert is_charge(plain_words(name))


@pytest.mark.parametrize("name", GOODS.split("; "))
def test_goods_with_such_words_are_not_charges(name):
    assert not is_charge(plain_words(name))


def test_silence_counts_only_after_steady_sales_and_outside_a_season():
    days = {
        "steady": range(0, 701, 2),
        "stopped": range(0, 500, 5),
        "rare": (100, 300),
        "twice in a row": (100, 101),
        "paused before": [*range(60), *range(330, 420)],
        "first season": range(350, 400),
        "just stopped": range(660),
    }
    sales = [(0, product, day, 1) for product, sold in enumerate(days.values()) for day in sold]
    found = dormant(DailySpend.from_history(history_of(sales)).at(700), 90)
    assert np.array(list(days))[found].tolist() == ["stopped"]


def test_a_product_dries_up_only_against_the_company_and_after_enough_sales():
    # Steady, stopped, too rare to tell, and a staple that is out of stock.
    days = (range(400), range(280, 379), range(280, 379, 9), range(379))
    sales = [(0, product, day, 1) for product, sold in enumerate(days) for day in sold]
    daily = DailySpend.from_history(history_of(sales))
    assert drying_up(daily.at(399)).tolist() == [False, True, False, False]
    assert not drying_up(daily.at(430)).any()


def test_a_pause_of_the_whole_company_silences_nothing():
    daily = DailySpend.from_history(history_of([(0, day % 2, day, 1) for day in range(300)]))
    assert not dormant(daily.at(600), 90).any()


def test_people_overrule_the_rules_and_the_finding_stays_listed():
    products = {
        "name": ["Postage", "Freight", "Mug", "Jug (do not use)", "Bowl", "X9", "Cup", "Plate"],
        "discontinued": [False, False, True, False, False, False, False, False],
    }
    history = history_of([(0, p, 0, -5 if p == 5 else 5) for p in range(8)], products=products)
    choices = {"P001": False, "P006": True, "gone": True}
    found = find_exclusions(history, DailySpend.from_history(history), horizon=90, choices=choices)
    causes = {0: "charge", 1: "charge", 2: "discontinued", 3: "discontinued", 5: "credit"}
    assert found.detected.set_index("product")["cause"].to_dict() == causes
    assert np.flatnonzero(found.offerable).tolist() == [1, 4, 7]
