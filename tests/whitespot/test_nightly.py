from datetime import date

from dashboard.app import create_app
from db.queries.jobs import NIGHTLY
from db.upkeep.jobs import logged_job
from tests.support import add_users, report, write_csv
from tests.visitor import Visitor

SALES = [(name, "P", "01/02/2025", 10.5) for name in ("007", "b", "c")]


def test_a_failed_step_is_named_spares_the_backup_and_shows_until_a_good_night(
    database, tmp_path, run, monkeypatch
):
    monkeypatch.delenv("WHITESPOT_SMTP_HOST", raising=False)
    folder, sales = tmp_path / "backups", tmp_path / "sales.csv"
    words = ("nightly", sales, "--date-order", "dmy", "--backups", folder, "--keep", 2)
    visitor = Visitor(create_app(database).server.test_client())

    code, _, error = run(database, *words)
    assert code == 2
    assert "Error: Load: " in error
    assert all(text in visitor.page("/data").text for text in ("failed. ", "sales.csv"))
    (today,) = folder.iterdir()
    assert "No such option: --dates" in run(database, *words, "--dates")[2]

    days = ("2020-01-01", "2020-01-02", "mine")
    old = [folder / today.name.replace(str(date.today()), day) for day in days]
    for file in old:
        file.touch()
    write_csv(sales, ("customer_id", "product_id", "date", "revenue"), SALES)
    assert [run(database, *words)[0] for _ in range(2)] == [0, 0]
    assert [(row.revenue, row.last_date) for row in report(database, "customers")] == [
        (10.5, date(2025, 2, 1))
    ] * 3
    assert set(folder.iterdir()) == {today, *old[1:]}
    assert "The nightly run" not in visitor.page("/data").text
    assert "Backup: Cannot use" in run(database, "nightly", "--backups", sales)[2]
    with logged_job(database, NIGHTLY):
        assert "has not finished" in visitor.page("/data").text


def test_a_token_is_printed_alone_listed_and_revoked(database, run):
    add_users(database, ann="admin")
    code, secret, _ = run(database, "token", "add", "Ann", "--purpose", "CRM", "--days", 30)
    client = create_app(database).server.test_client()

    def ask():
        headers = {"Authorization": f"Bearer {secret.strip()}"}
        return client.get("/api/v1/reports/recommendations", headers=headers).status_code

    assert (code, len(secret.split()), ask()) == (0, 1, 409)
    assert "1  ann (admin), CRM, added" in run(database, "token", "list")[1]
    assert run(database, "token", "revoke", 1)[1] == "Revoked token 1 of ann.\n"
    assert ask() == 401
    assert "token list" in run(database, "token", "revoke", 1)[2]
    assert "user list" in run(database, "token", "add", "bob")[2]
