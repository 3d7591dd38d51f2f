"""A manager reviews the segments, shapes them, and publishes."""

import re

import pytest
from playwright.sync_api import expect

from analytics.options import Options
from analytics.pipeline.run import analyze
from tests.browser.driving import bring_into_view, click, downloaded
from tests.support import report

NAME = "<b>Builders</b> & =co"


def click_block(page, row, column):
    """Click the picture where the segments with these numbers cross."""
    picture = page.locator("#bench-picture")
    bring_into_view(picture)
    x, y = (
        picture.locator(f".{axis}tick text").get_by_text(str(number), exact=True).bounding_box()
        for axis, number in (("x", column), ("y", row))
    )
    click(picture, x["x"] + x["width"] / 2, y["y"] + y["height"] / 2)


def expect_segments(page, count):
    expect(page.locator(".balance tbody tr")).to_have_count(count)
    expect(page.locator("#bench-picture .xtick")).to_have_count(count)


def test_a_manager_reviews_a_segment_and_takes_its_accounts_away(visit, demo):
    page = visit(demo, "/segments")
    first = page.locator(".balance tbody tr").first
    name, accounts = first.get_by_role("link").inner_text(), first.locator("td").last.inner_text()
    expect(page.locator(".similarity image").first).to_be_visible()
    first.get_by_role("link").click()

    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    for title in ("Spends most on", "Stands out for", "Accounts"):
        panel = page.locator(".panel", has=page.get_by_role("heading", name=title))
        expect(panel.locator("td a").first).to_be_visible()
    rows = downloaded(page.locator(".page-header").get_by_role("link", name="Accounts"))
    assert [row["segment_name"] for row in rows] == [name] * int(accounts)

    page.locator(".page-header").get_by_role("link", name="Compare").click()
    expect(page.get_by_role("heading", name=f"More typical of {name}", exact=True)).to_be_visible()
    page.get_by_role("link", name="Quality").click()
    page.get_by_label("Segments against").select_option("Region")
    expect(page).to_have_url(re.compile("attribute=Region"))
    expect(page.get_by_text(re.compile("Overall purity"))).to_be_visible()


def test_a_manager_moves_an_account_from_its_page(visit, demo):
    account = next(row for row in report(demo, "segments") if row.next_segment)
    page = visit(demo, f"/customers/{account.customer_id}")
    card = page.locator(".segment-fit")
    expect(card).to_contain_text(f"Next closest: {account.next_name}")
    card.get_by_text("Move or pin").click()
    card.get_by_label("Keep it in").select_option(str(account.next_segment))
    card.get_by_role("button", name="Pin", exact=True).click()
    expect(card).to_contain_text("Pinned on")
    card.get_by_role("link", name=account.next_name).click()
    page.get_by_label("Pins").select_option("yes")
    expect(page.locator("#segment-accounts tbody tr")).to_have_count(1)
    page.get_by_role("combobox", name="By", exact=True).select_option("category")
    expect(page.locator("#segment-profiles a[href*='level=category']").first).to_be_visible()


def test_a_manager_merges_splits_undoes_renames_and_publishes(visit, demo):
    page = visit(demo, "/segments/workbench")
    expect_segments(page, 10)
    click_block(page, 2, 6)
    expect_segments(page, 9)
    page.get_by_role("button", name="Undo").click()
    expect_segments(page, 10)
    expect(page.get_by_role("button", name="Publish")).to_be_disabled()

    click_block(page, 3, 3)
    expect_segments(page, 11)
    expect(page.locator("#bench-inspector")).to_contain_text("Within segment 11")
    page.get_by_label("Name", exact=True).fill(NAME)
    page.get_by_role("button", name="Rename").click()
    expect(page.locator(".balance")).to_contain_text(NAME)

    page.reload()
    expect(page.locator("#bench-status")).to_contain_text("2 changes")
    expect(page.locator("#bench-profiles td a").first).to_be_visible()
    assert NAME not in page.request.get("/export/segments.csv").text()
    page.get_by_role("button", name="Publish").click()
    expect(page.locator(".balance").get_by_role("link", name=NAME)).to_be_visible()
    expect(page.locator(".balance tbody tr")).to_have_count(11)
    assert NAME in page.request.get("/export/customers.csv").text()


def test_looking_changes_nothing_and_the_buttons_edit(visit, demo):
    page = visit(demo, "/segments/workbench?click=look&measure=sequence&order=own")
    expect_segments(page, 10)
    click_block(page, 4, 7)
    expect(page.locator("#bench-inspector")).to_contain_text("Within segment 7")
    expect(page.get_by_role("button", name="Publish")).to_be_disabled()
    page.get_by_role("button", name="Merge them").click()
    expect_segments(page, 9)
    page.locator("#bench-suggestions").get_by_role("button").first.click()
    expect(page.locator("#bench-status")).to_contain_text("2 changes")
    page.get_by_role("button", name="Discard").click()
    expect_segments(page, 10)


def test_a_new_run_shows_its_curve_and_who_moved_and_ends_a_draft(visit, demo):
    page = visit(demo, "/segments/workbench")
    page.get_by_role("button", name="Split it").click()
    expect(page).to_have_url(re.compile("draft="))
    expect_segments(page, 11)
    page.wait_for_load_state("networkidle")
    address = page.url
    page.goto("/segments/moves")
    expect(page.get_by_text("Nothing to compare with yet")).to_be_visible()

    analyze(demo, Options(only=("segments",), segments="auto"))
    page.reload()
    expect(page.locator(".heatmaplayer image").first).to_be_visible()
    page.goto("/segments/quality")
    expect(page.get_by_text("Less a penalty for each segment")).to_be_visible()
    page.goto(address)
    expect(page.get_by_role("link", name="Discard the draft")).to_be_visible()


@pytest.mark.parametrize("path", ["", "/1", "/workbench", "/compare"])
def test_the_pages_fit_a_phone(visit, demo, path):
    page = visit(demo, f"/segments{path}", phone=True)
    expect(page.locator(".table-grid a").first).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
