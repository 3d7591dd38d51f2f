import csv
import re

from playwright.sync_api import expect

from analytics.options import Options
from analytics.pipeline.run import analyze
from dashboard.pages.coclusters.matrix import Matrix
from db.loading.load import load_files
from db.snapshot import take_snapshot


def stored(database, industry=None):
    with take_snapshot(database) as snapshot:
        return Matrix(snapshot, industry)


def point_at(page, across, down):
    """The pixel at these shares of the heatmap's width and height."""
    box = page.locator("#cocluster-heatmap .nsewdrag").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def test_a_manager_picks_a_block_zooms_in_and_takes_its_campaign_list(visit, demo):
    matrix = stored(demo)
    wanted = matrix.coclusters["3"]
    block, home = matrix.block(wanted), matrix.home
    page = visit(demo, "/coclusters")
    caption = page.locator("#cocluster-caption")
    expect(caption).to_contain_text("Best white spots")
    expect(page.locator("#cocluster-heatmap .hm image")).to_be_visible()

    across, down = (block.left + block.right) / 2, (block.top + block.bottom) / 2
    page.mouse.click(*point_at(page, across / home.width, down / home.height), delay=50)
    expect(page.locator("#cocluster-summary h2")).to_have_text(wanted.name)
    expect(page).to_have_url(re.compile("cocluster=3"))
    expect(page.locator("#cocluster-tab")).to_contain_text("Ranked by turnover, past revenue")

    page.get_by_role("button", name="Zoom in").click()
    expect(caption).to_contain_text("Recommended white spots")
    expect(page.locator("#cocluster-heatmap .hm")).to_have_count(2)
    page.mouse.move(*point_at(page, 0.5, 0.5), steps=3)
    name_and_state = re.compile(r"(GmbH|BV|SAS|Ltd).+(Bought for €|Not bought|White spot)")
    expect(page.locator("#cocluster-heatmap .hovertext")).to_have_text(name_and_state)

    page.get_by_role("radio", name="Revenue").check()
    expect(caption).to_contain_text("Revenue per account")
    page.reload()
    expect(caption).to_contain_text("Revenue per accountRecommended white spots")
    with page.expect_download() as download:
        page.locator("#cocluster-tab").get_by_role("link", name="CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["cocluster_name"] for row in rows} == {wanted.name}
    assert len({row["customer_id"] for row in rows}) == len(rows)

    page.get_by_role("button", name="Whole").click()
    expect(caption).to_contain_text("Best white spots")


def test_an_address_opens_its_cocluster_and_industry(visit, demo):
    number, wanted = next(iter(stored(demo, "Logistics").coclusters.items()))
    page = visit(demo, f"/coclusters?cocluster={number}&tab=traits", phone=True)
    expect(page.locator("#cocluster-summary h2")).to_have_text(wanted.name)
    expect(page.locator("#cocluster-industry")).to_have_value("Logistics")
    expect(page.locator(".cocluster-traits")).to_contain_text("Industry Logistics100%")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.locator("#cocluster-industry").select_option(index=1)
    expect(page.locator("#cocluster-summary h2")).to_have_text(stored(demo).coclusters["1"].name)
    page.goto("/coclusters?cocluster=9999")
    expect(page.get_by_text("That co-cluster is not in the current analysis.")).to_be_visible()


def test_tiny_data_is_explained(visit, database, tmp_path):
    path = tmp_path / "sales.csv"
    path.write_text("customer_id,product_id,revenue\na,x,1\na,y,1\nb,x,2\nc,y,3\n")
    load_files(database, [path])
    analyze(database, Options(only=("coclusters",)))
    page = visit(database, "/coclusters")
    expect(page.get_by_text("No buying pattern stands out")).to_be_visible()
    expect(page.locator("#cocluster-caption")).to_contain_text("3 accounts × 2 products")
