import email
from datetime import date, timedelta
from email import policy

import pytest

from analytics.pipeline.trials import start_trial
from analytics.trials.planning import Design
from dashboard.mail.sending import Refused, mailbox
from db.common.errors import InputError
from db.edits.marks import new_mark, store_mark
from db.edits.settings import set_setting
from db.edits.users import add_user, change_email
from db.queries.call_list import calls
from db.queries.digests import MAIL_DAY, week_began
from db.queries.snapshot import take_snapshot
from db.schema.delivery import digests
from db.schema.sales import customers
from tests.support import load_sales, report, whitespot
from whitespot.commands.digest import digest

REP, BOSS = "rep@shop.example", "boss@shop.example"
HOSTILE = '<img src=x> & "Söhne"\r\nBcc: spy@x.example'


@pytest.fixture
def readers(demo, owner):
    with demo.write() as connection:
        add_user(connection, "a/boss", "manager", owner=None, password=None, email=BOSS)
        add_user(connection, "rep", "rep", owner=owner, password=None, email=REP)
        add_user(connection, "no address", "admin", owner=None, password=None)


def parts(message):
    return [message.get_body((form,)).get_content() for form in ("plain", "html")]


def best(database, owner, name="grow", size=5):
    with take_snapshot(database) as snapshot:
        found = calls(snapshot, name, {"owner": owner}, start=0, size=size)
    return [call.signals[0] for call in found]


def a_week_passes(database):
    with database.write() as connection:
        connection.execute(digests.update().values(sent_on=date.today() - timedelta(7)))


def test_each_user_gets_their_own_week_once(demo, owner, readers, mail_server):
    inbox, first = mail_server(), best(demo, owner)[0]
    with demo.write() as connection:
        connection.execute(customers.update().filter_by(id=first.customer_id).values(name=HOSTILE))
    digest(db=demo.url)
    digest(db=demo.url)
    assert {address: len(mails) for address, mails in inbox.items()} == {REP: 1, BOSS: 1}

    (mail,), (summary,) = inbox[REP], inbox[BOSS]
    text, html = parts(mail)
    assert mail["From"].addresses[0].display_name == "Sales Müller"
    assert "&lt;img src=x&gt; &amp;" in html
    assert "<img" not in html
    assert '* <img src=x> & "Söhne" Bcc: spy@x.example' in text
    for signal in (*best(demo, owner), *best(demo, owner, "keep")):
        assert f"https://shop.example/sales/customers/{signal.customer_id}" in text
        assert f'"https://shop.example/sales/customers/{signal.customer_id}"' in html
    others = (row for row in report(demo, "customers") if row.owner != owner)
    assert not [row for row in others if row.customer_name in text or row.customer_id in html]
    assert "This is out of date" in text
    assert all(words in parts(summary)[0] for words in ("Revenue was", "FOLLOW-UP", f"* {owner}"))


def test_news_is_told_once_and_a_control_group_never(demo, owner, readers, mail_server, tmp_path):
    inbox, before = mail_server("tls"), best(demo, owner)
    with demo.write() as connection:
        start_trial(connection, Design(one_in=2), author=None, seed=0)
    held = {row.customer_id for row in report(demo, "trial-accounts") if row.group == "held back"}
    assert held & {signal.customer_id for signal in before}
    digest(db=demo.url)
    lists = parts(inbox[REP][0])[0].split("ACCOUNTS TO GROW")[1]
    assert not [account for account in held if account in lists]

    snoozed, won = best(demo, owner, size=2)
    with take_snapshot(demo) as snapshot:
        nap = new_mark(snapshot, snoozed, "snoozed", note="Ask for Eva", snooze_days=-1)
        made = nap, new_mark(snapshot, won, "won")
    with demo.write() as connection:
        for mark in made:
            store_mark(connection, mark)
    load_sales(demo, tmp_path, [(won.customer_id, won.product_id, date.today(), 4321)])
    a_week_passes(demo)
    digest(db=demo.url)
    text = parts(inbox[REP][1])[0]
    assert "Ask for Eva" in text.partition("SNOOZES THAT ENDED")[2].partition("TO GROW")[0]
    assert "4,321" in text.partition("THAT WERE BOUGHT")[2]
    assert "have changed since the last analysis" in text
    assert "Too early to tell" in parts(inbox[BOSS][1])[0]
    a_week_passes(demo)
    digest(db=demo.url)
    assert "THAT WERE BOUGHT" not in parts(inbox[REP][2])[0]


def test_a_night_whose_load_fails_still_mails(demo, readers, mail_server, tmp_path):
    inbox = mail_server()
    night = whitespot(demo.url, "nightly", tmp_path / "gone.csv", "--backups", tmp_path / "b")
    assert (night.returncode, set(inbox)) == (2, {REP, BOSS})
    assert "gone.csv" in night.stderr


def test_a_refused_address_spares_the_rest_and_is_tried_again(demo, readers, mail_server):
    inbox = mail_server("none")
    inbox.unknown = [BOSS]
    with pytest.raises(InputError, match=r"a/boss \(boss@shop.example\): 550 No such user"):
        digest(db=demo.url)
    assert (list(inbox), report(demo, "jobs")[0].state) == ([REP], "failed")
    inbox.unknown = []
    digest(db=demo.url)
    assert [len(inbox[address]) for address in (REP, BOSS)] == [1, 1]


@pytest.mark.parametrize(
    ("security", "settings", "remedy"),
    [
        ("starttls", {"ca_file": ""}, "WHITESPOT_SMTP_CA_FILE"),
        ("tls", {"certified": "other.example"}, "mismatch"),
        ("none", {"security_": "starttls"}, "STARTTLS extension not supported"),
        ("starttls", {"password": "wrong"}, "WHITESPOT_SMTP_PASSWORD"),
        ("none", {"host": ""}, "or add --out"),
    ],
)
def test_nothing_goes_to_a_doubtful_server(demo, readers, mail_server, security, settings, remedy):
    inbox = mail_server(security, **settings)
    with pytest.raises(InputError, match=remedy):
        digest(db=demo.url)
    with demo.read() as connection:
        assert not inbox
        assert not any(row.sent_on for row in connection.execute(digests.select()))


def test_a_user_previews_the_mail_and_switches_it_off(demo, owner, signed_in, tmp_path):
    with demo.write() as connection:
        change_email(connection, "rep", REP)
        change_email(connection, "manager", BOSS)
    rep, manager = signed_in("rep"), signed_in("manager")
    assert f'href="/customers/{best(demo, owner)[0].customer_id}"' in rep.get("/profile/mail").text
    manager.call(manager.callback_on("mail-wanted"), [False])
    for _ in range(2):
        digest(out=tmp_path / "out", db=demo.url)
    (file,) = (tmp_path / "out").iterdir()
    assert email.message_from_bytes(file.read_bytes(), policy=policy.default)["To"] == REP


def test_the_week_begins_on_the_mail_day(database):
    with database.write() as connection:
        set_setting(connection, MAIL_DAY, 4)
        began = [week_began(connection, date(2025, 3, day)).day for day in (13, 14, 17)]
    assert began == [7, 14, 14]


def test_an_address_stays_one_address():
    assert str(mailbox("o'b(x)@bücher.example")) == '"o\'b(x)"@xn--bcher-kva.example'
    for text in ("=?utf-8?q?a=0ABcc:b?=@x.example", "a@x..example", "nobody"):
        with pytest.raises(Refused):
            mailbox(text)
