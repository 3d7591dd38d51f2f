import io

from python_calamine import CalamineWorkbook

from analytics.pipeline.trials import start_trial
from analytics.trials.planning import Design
from dashboard import downloads
from tests.support import report


def test_a_large_workbook_is_written_elsewhere_and_confined_alike(
    demo, owner, signed_in, monkeypatch
):
    with demo.write() as connection:
        start_trial(connection, Design(one_in=2), author=None, seed=0)
    members = report(demo, "trial-accounts")
    held = {row.customer_id for row in members if row.group == "held back"}
    mine = {row.customer_id for row in report(demo, "customers", owner=owner)}
    rep = signed_in("rep")

    def download():
        book = io.BytesIO(rep.get("/export/grow.xlsx?sort=-propensity").data)
        return CalamineWorkbook.from_filelike(book).get_sheet_by_index(0).to_python()

    small = download()
    monkeypatch.setattr(downloads, "MANY_CELLS", 100)
    monkeypatch.setattr(downloads, "write_excel", None)  # in this process only
    assert download() == small
    assert small[1:]
    assert mine & held
    assert {row[0] for row in small[1:]} <= mine - held
