import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import requests
import typer.main
from python_calamine import CalamineWorkbook

from analytics.options import Options
from analytics.pipeline.saved_options import save_options
from analytics.reports import all_reports
from db.edits.users import find_user, password_matches
from tests.support import SALES_HEADER, command, load_sales, read_csv, report, write_csv
from whitespot import cli

ROOT = Path(__file__).parents[2]
TINY = [(name, "P", "2025-03-14", 10.5) for name in ("007", "b", "c")]
PROMISED_COLUMNS = {
    "segments": "customer_id segment segment_name revenue",
    "profiles": "segment kind rank product_id average_spend lift",
    "groups": "axis id group",
    "coclusters": "cocluster customer_group product_group customers products density white_spots",
    "recommendations": "customer_id product_id kind rank propensity expected_value "
    "firmographic_score priority cocluster reason",
}


def test_tiny_data_goes_through_every_command(database, tmp_path, run):
    assert run(database, "load", write_csv(tmp_path / "s.csv", SALES_HEADER, TINY))[0] == 0
    status = json.loads(run(database, "status", "--json")[1])
    assert status.items() >= {"lines": 3, "customers": 3, "products": 1, "revenue": 31.5}.items()
    assert status["first_date"] == status["last_date"] == "2025-03-14"
    assert run(database, "analyze")[0] == 0
    assert "up to date" in run(database, "status")[1]
    for words in (("backtest",), *(("export", name) for name in PROMISED_COLUMNS)):
        code, out, error = run(database, *words)
        assert (code == 0 and out) or (code == 2 and error.startswith("Error: ")), words


def test_the_promised_reports(demo, run):
    for name, columns in PROMISED_COLUMNS.items():
        rows = read_csv(run(demo, "export", name)[1])
        assert set(columns.split()) <= rows[0].keys()
    priorities = [float(row["priority"]) for row in rows]
    assert priorities == sorted(priorities, reverse=True)
    for account in report(demo, "customers"):
        new = [row for row in rows if (row["customer_id"], row["kind"]) == (account[0], "new")]
        new.sort(key=lambda row: int(row["rank"]))
        assert [int(row["rank"]) for row in new][:10] == list(range(1, 11))
        chances = [float(row["propensity"]) for row in new if row["propensity"]]
        assert chances == sorted(chances, reverse=True)


def test_an_export_follows_its_filters_into_excel(demo, run, tmp_path):
    owner, out = report(demo, "recommendations")[0].owner, tmp_path / "calls.xlsx"
    assert run(demo, "export", "crm", "--filter", f"owner={owner}", "--out", out)[0] == 0
    header, *rows = CalamineWorkbook.from_path(out).get_sheet_by_index(0).to_python()
    assert {row[header.index("Opportunity Owner")] for row in rows} == {owner}
    assert len(rows) == len(report(demo, "recommendations", owner=owner))


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (("export", "nope"), "Choose from:"),
        (("export", "segments", "--filter", "colour=red"), "It has: customer_id"),
        (("export", "recommendations", "--filter", "kind=old"), "new, lapsed"),
        (("export", "segments", "--out", "/no/such/folder/x.csv"), "Choose another place"),
        (("analyze", "--only", "all"), "segments, coclusters"),
        (("serve", "--host", "192.0.2.1"), "whitespot user add"),
        (("serve", "--public-url", "https://example.com"), "whitespot user add"),
        (("user", "add", "ann", "--role", "boss", "--sso"), "rep, manager, admin"),
        (("user", "remove", "ann"), "user list"),
        (("restore", __file__), "not a backup"),
    ],
)
def test_bad_input_names_its_remedy(demo, run, words, remedy):
    code, out, error = run(demo, *words)
    assert (code, out) == (2, "")
    assert remedy in error


def test_a_failed_export_leaves_the_old_file(database, run, tmp_path):
    out = tmp_path / "calls.csv"
    out.write_text("last week")
    code, _, error = run(database, "export", "recommendations", "--out", out)
    assert (code, out.read_text()) == (2, "last week")
    assert "whitespot analyze" in error


def test_a_flag_beats_the_saved_option_which_beats_the_default(demo, run):
    with demo.write() as connection:
        save_options(connection, Options(segments=4))
    for flags, count in (((), 4), (("--segments", 3), 3)):
        run(demo, "analyze", "--only", "segments", *flags)
        assert len({row.segment for row in report(demo, "segments")} - {None}) == count


def test_the_demo_refuses_a_database_with_real_sales(database, tmp_path, run):
    load_sales(database, tmp_path, TINY)
    code, _, error = run(database, "demo")
    assert code == 2
    assert "holds real sales" in error


def test_a_rep_is_added_with_the_stored_spelling_of_their_owner(demo):
    owner = report(demo, "recommendations")[0].owner
    words = ("user", "add", "ann", "--role", "rep", "--owner", owner.upper(), "--password-stdin")
    subprocess.run(command(demo.url, *words), input=b"long enough\r\n", check=True)
    with demo.read() as connection:
        user = find_user(connection, "Ann")
    assert user.owner == owner
    assert password_matches(user, "long enough")


def test_an_address_is_added_changed_and_checked(database, run):
    added = run(
        database, "user", "add", "ann", "--role", "admin", "--sso", "--email", "a@b.example"
    )
    assert added[1] == "Added ann (a@b.example), admin.\n"
    assert "looks like" in run(database, "user", "change", "ann", "--email", "Ann <a@b>")[2]
    changed = run(database, "user", "change", "ann", "--email", "", "--unlink-sso")
    assert changed[1] == "Now ann, admin.\n"
    assert report(database, "audit")[0].action == "user unlinked"


def test_the_real_server_answers_and_explains_a_taken_port(demo, run):
    words = command(demo.url, "serve", "--port", 0)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stderr.readline())[0]
            assert requests.get(f"{address}healthz").status_code == 200
            assert requests.get(f"{address}export/segments.csv").headers["Server"] == "waitress"
            assert requests.get(address, headers={"Host": "rebound.example"}).status_code == 403
        finally:
            server.terminate()
    assert server.returncode == 0
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --host or --port" in run(demo, "serve", "--port", taken.getsockname()[1])[2]


@pytest.mark.parametrize("words", [["--help"], ["status"]])
def test_help_and_status_leave_the_scientific_stack_alone(demo, words, monkeypatch):
    monkeypatch.setenv("WHITESPOT_DB", demo.url)
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "whitespot", *words],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "scipy", "sklearn", "dash", "pyarrow", "alembic"}


def test_every_command_flag_report_and_variable_is_documented():
    manual = "\n".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))

    def names(group, prefix):
        for name, member in group.commands.items():
            yield f"{prefix} {name}"
            yield from (flag for param in member.params for flag in param.opts if flag[0] == "-")
            if hasattr(member, "commands"):
                yield from names(member, f"{prefix} {name}")

    sources = (
        p
        for top in ("whitespot", "dashboard", "analytics", "db")
        for p in (ROOT / top).rglob("*.py")
    )
    wanted = {
        *names(typer.main.get_command(cli.app), "whitespot"),
        *(f"`{name}`" for name, listed in all_reports().items() if listed.help),
        *(
            v
            for p in sources
            for v in re.findall(r"WHITESPOT_[A-Z_]+", p.read_text(encoding="utf-8"))
        ),
    }
    assert sorted(name for name in wanted if name not in manual) == []
