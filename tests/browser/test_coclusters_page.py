import re

from playwright.sync_api import expect

from analytics.options import Options
from analytics.pipeline.run import analyze
from dashboard.pages.coclusters.matrix import Matrix
from db.intake.load import load_files
from db.queries.snapshot import take_snapshot
from tests.browser.driving import click, downloaded, drag, hover, pixels, settle


def stored(database, industry=None):
    with take_snapshot(database) as snapshot:
        return Matrix(snapshot, industry)


def point_at(page, across, down):
    """The pixel at these shares of the heatmap's width and height."""
    expect(page.locator("#cocluster-heatmap .hm image").first).to_be_visible()
    return pixels(page.locator("#cocluster-heatmap .nsewdrag"), (across, down))[0]


def middle_of(page, matrix, cocluster):
    block, home = matrix.block(cocluster), matrix.home
    across, down = (block.left + block.right) / 2, (block.top + block.bottom) / 2
    return point_at(page, across / home.width, down / home.height)


def test_a_manager_picks_a_block_zooms_in_and_takes_its_campaign_list(visit, demo):
    matrix = stored(demo)
    wanted = matrix.coclusters["3"]
    page = visit(demo, "/coclusters")
    heatmap, caption = page.locator("#cocluster-heatmap"), page.locator("#cocluster-caption")
    expect(caption).to_contain_text("Best white spots")

    click(heatmap, *middle_of(page, matrix, wanted))
    expect(page.locator("#cocluster-summary h2")).to_have_text(wanted.name)
    expect(page).to_have_url(re.compile("cocluster=3"))
    expect(page.locator("#cocluster-tab")).to_contain_text("Ranked by turnover, past revenue")

    page.get_by_role("button", name="Zoom in").click()
    expect(caption).to_contain_text("Recommended white spots")
    expect(page.locator("#cocluster-heatmap .hm")).to_have_count(2)
    hover(heatmap, *point_at(page, 0.5, 0.5))
    name_and_state = re.compile(r"(GmbH|BV|SAS|Ltd).+(Bought for €|Not bought|White spot)")
    expect(page.locator("#cocluster-heatmap .hovertext")).to_have_text(name_and_state)

    page.get_by_role("radio", name="Revenue").check()
    expect(caption).to_contain_text("Revenue per account")
    page.reload()
    expect(caption).to_contain_text("Revenue per accountRecommended white spots")
    rows = downloaded(page.locator("#cocluster-tab").get_by_role("link", name="CSV"))
    assert {row["cocluster_name"] for row in rows} == {wanted.name}
    assert len({row["customer_id"] for row in rows}) == len(rows)

    page.get_by_role("button", name="Whole").click()
    expect(caption).to_contain_text("Best white spots")


def test_resizing_asks_the_server_nothing_so_it_cannot_undo_a_click(visit, demo):
    page, asked = visit(demo, "/coclusters"), []
    before = point_at(page, 1, 1)
    page.on("request", lambda request: asked.append(request.post_data or ""))
    page.set_viewport_size({"width": 1500, "height": 768})
    settle(page)
    assert point_at(page, 1, 1) != before
    assert [body for body in asked if "cocluster-heatmap" in body] == []


def test_the_same_click_or_drag_counts_each_time(visit, demo):
    matrix = stored(demo)
    wanted = matrix.coclusters["3"]
    page = visit(demo, "/coclusters")
    heatmap, zoomed = page.locator("#cocluster-heatmap"), re.compile("zoom=")
    click(heatmap, *middle_of(page, matrix, wanted))
    expect(page.locator("#cocluster-summary h2")).to_have_text(wanted.name)

    def click_the_chosen_block():
        click(heatmap, *middle_of(page, matrix, wanted))

    def drag_a_box():
        drag(heatmap.locator(".nsewdrag"), (0.1, 0.1), (0.5, 0.5))

    for zoom_in in (click_the_chosen_block, click_the_chosen_block, drag_a_box, drag_a_box):
        zoom_in()
        expect(page).to_have_url(zoomed)
        page.get_by_role("button", name="Whole").click()
        expect(page).not_to_have_url(zoomed)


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
