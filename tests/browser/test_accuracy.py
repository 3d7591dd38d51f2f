"""A manager reads the accuracy page, and an admin overrules the exclusions."""

from playwright.sync_api import expect

from db.queries.exclusions import read_choices
from tests.support import report


def test_the_accuracy_page_sets_the_model_beside_the_baselines(demo, visit):
    page = visit(demo, "/data/accuracy")
    expect(page.get_by_text("In your last 90 days, accounts went on")).to_be_visible()
    expect(page.get_by_text("regular accounts halved their spend")).to_be_visible()
    expect(page.get_by_role("gridcell", name="Association rules")).to_have_count(2)
    expect(page.get_by_text("Predicted chance")).to_be_visible()
    expect(page.get_by_text("Accounts by revenue")).to_be_visible()


def test_a_product_is_excluded_and_the_choice_taken_back(demo, visit):
    offer = report(demo, "recommendations")[0]
    page = visit(demo, "/data/exclusions")
    page.get_by_role("searchbox").fill(offer.product_id)
    page.get_by_role("button", name=f"Exclude: {offer.product_label}").click()
    expect(page.get_by_role("gridcell", name="Excluded by hand")).to_be_visible()
    assert offer.product_id not in {row.product_id for row in report(demo, "recommendations")}

    page.get_by_role("button", name=f"Offer it: {offer.product_label}").click()
    expect(page.get_by_role("button", name=f"Exclude: {offer.product_label}")).to_be_visible()
    with demo.read() as connection:
        assert read_choices(connection) == {}
