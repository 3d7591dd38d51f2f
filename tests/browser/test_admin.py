"""A manager's and an admin's paths through weights, runs, settings and users."""

from playwright.sync_api import expect

from db.queries.call_list import calls
from db.queries.snapshot import take_snapshot
from tests.browser.driving import sign_in
from tests.support import PASSWORD, report


def order(database, params):
    with take_snapshot(database) as snapshot:
        return [
            call.signals[0].customer_name
            for call in calls(snapshot, "grow", params, start=0, size=10)
        ]


def test_weights_reorder_the_list_at_once_and_can_be_saved(demo, visit):
    weights = {"Turnover": "0", "Past revenue": "0", "Their influence": "100"}
    wanted = order(demo, {"weight_turnover": "0", "weight_revenue": "0", "weight_influence": "100"})
    assert wanted != order(demo, {})
    page = visit(demo, "/recommendations")
    page.get_by_text("Ranking weights").click()
    for label, value in weights.items():
        page.get_by_role("slider", name=label).fill(value)
    expect(page.locator(".call h2")).to_have_text(wanted)
    page.get_by_role("button", name="Save for the team").click()
    expect(page.get_by_text("now use these settings")).to_be_visible()
    assert order(demo, {}) == wanted


def test_a_run_is_cancelled_and_then_finished_from_the_page(demo, visit):
    before = report(demo, "segments")
    page = visit(demo, "/data")
    page.get_by_label("Number of segments").select_option("4")
    page.get_by_role("button", name="Analyse now").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    assert report(demo, "segments") == before

    page.get_by_role("button", name="Analyse now").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator(".task")).to_have_count(0, timeout=300_000)
    expect(page.get_by_label("Number of segments")).to_have_value("4")
    assert len({row.segment for row in report(demo, "segments")} - {None}) == 4


def test_an_admin_sets_the_currency_and_manages_users(demo, visit):
    page = visit(demo, "/data/settings")
    page.get_by_label("Currency").fill("gbp")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The settings are saved")).to_be_visible()
    page.get_by_role("link", name="Overview").click()
    expect(page.locator(".stat-value").first).to_contain_text("£")

    def add(name):
        page.get_by_label("Name", exact=True).fill(name)
        page.locator("#add-password").fill(PASSWORD)
        page.get_by_role("button", name="Add user").click()

    page.goto("/data/users")
    add("ann")
    expect(page.get_by_role("heading", name="Sign in to Whitespot")).to_be_visible()
    sign_in(page, "ann")
    add("bob")
    page.get_by_role("combobox", name="User", exact=True).select_option("bob")
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Remove user").click()
    expect(page.get_by_text("bob is removed")).to_be_visible()
    assert [user.name for user in report(demo, "users")] == ["ann"]
