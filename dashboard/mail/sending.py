"""Sending each user's mail once a week, or writing them all as files."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from email import policy, utils
from email.headerregistry import Address
from email.message import EmailMessage
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from dashboard.mail.letter import Letter
from dashboard.mail.smtp import MailServer, Refused
from dashboard.mail.week import compose
from db.common.atomic import replacing
from db.common.errors import InputError
from db.connection.database import Database
from db.edits import audit
from db.edits.digests import save_digest
from db.queries.digests import readers, week_began
from db.queries.jobs import WEEKLY_MAIL
from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer
from db.upkeep.jobs import exclusive_job

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Letterhead:
    sender: Address
    origin: str  # the dashboard's address, before each link's path


def mailbox(text: str, display_name: str = "") -> Address:
    """Raises `Refused` unless it is one plain address."""
    local, _, domain = text.rpartition("@")
    try:
        # Python decodes "=?charset?...?=" even here, into whatever it hides.
        if local and domain and text.isprintable() and " " not in text and "=?" not in text:
            return Address(display_name, local, domain.encode("idna").decode())
    except UnicodeError:
        pass
    raise Refused("that is no valid address")


def send_mails(
    database: Database, server: MailServer, head: Letterhead, say: Callable[[str], None]
) -> None:
    """To all who are due one. Those that fail are named in an `InputError`, and stay due."""
    today = date.today()
    if not _due(database, today):
        say("No mail is due: everybody with an address has had this week's, or wants none.")
        return
    with exclusive_job(database, WEEKLY_MAIL), _failures() as attempt:
        for reader in _due(database, today):  # again, now that no other run can be sending
            with attempt(reader):
                letter = _letter(database, reader, today)
                message = _message(letter, head, reader)
                # Noted first, so that a run that is killed loses one mail and doubles none.
                _note(database, reader, today, letter.bought)
                try:
                    server.send(message)
                except Exception:
                    _note(database, reader, reader.sent_on, reader.bought)
                    raise
                audit.record(database, "mail sent", f"{reader.name} ({reader.email})")
                say(f"Sent to {reader.name} ({reader.email})")


def write_mails(
    database: Database, folder: Path, head: Letterhead, say: Callable[[str], None]
) -> None:
    """One file for each user and week. Nothing counts as sent."""
    today = date.today()
    with database.read() as connection:
        week, everyone = week_began(connection, today), _subscribers(connection)
    if not everyone:
        say("No user has an address and wants the mail: whitespot user change NAME --email ADDRESS")
    with _failures() as attempt:
        for reader in everyone:
            with attempt(reader):
                message = _message(_letter(database, reader, today), head, reader)
                target = folder / f"{week}-{quote(reader.key, safe='@')}.eml"
                with replacing(target) as draft:
                    folder.mkdir(parents=True, exist_ok=True)
                    draft.write_bytes(message.as_bytes())
                audit.record(database, "mail written", str(target))
                say(f"Wrote {target}")


@contextmanager
def _failures() -> Iterator[Callable]:
    """Yields `attempt(reader)`, within which one user's failure spares the others. An `InputError`
    would strike them all, and ends the run."""
    failed = []

    @contextmanager
    def attempt(reader: sa.Row) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            if not isinstance(error, Refused):
                log.exception("The mail of %s failed", reader.name)
            failed.append(f"No mail for {reader.name} ({reader.email}): {error}.")

    try:
        yield attempt
    except InputError as error:
        raise InputError(" ".join([*failed, str(error)])) from error
    if failed:
        raise InputError(" ".join([*failed, "Check the addresses; the next run tries again."]))


def _subscribers(connection: sa.Connection) -> list[sa.Row]:
    return [reader for reader in connection.execute(readers()) if reader.email and reader.wanted]


def _due(database: Database, today: date) -> list[sa.Row]:
    with database.read() as connection:
        week = week_began(connection, today)
        return [r for r in _subscribers(connection) if r.sent_on is None or r.sent_on < week]


def _letter(database: Database, reader: sa.Row, today: date) -> Letter:
    with take_snapshot(database, Viewer(reader.name, reader.role, reader.owner)) as snapshot:
        return compose(snapshot, reader, today)


def _note(database: Database, reader: sa.Row, day: date | None, bought: list[int] | None) -> None:
    with database.write() as connection:
        save_digest(connection, reader.key, sent_on=day, bought=bought)


def _message(letter: Letter, head: Letterhead, reader: sa.Row) -> EmailMessage:
    to = mailbox(reader.email)
    message = EmailMessage(policy.SMTP if to.addr_spec.isascii() else policy.SMTPUTF8)
    message["From"], message["To"], message["Subject"] = head.sender, to, letter.subject
    message["Date"] = utils.localtime()
    message["Message-ID"] = utils.make_msgid(domain=head.sender.domain)
    message["Auto-Submitted"] = "auto-generated"  # RFC 3834: no out-of-office replies
    message.set_content(letter.render("txt", head.origin), cte="quoted-printable")
    html = letter.render("html", head.origin)
    message.add_alternative(html, subtype="html", cte="quoted-printable")
    return message
