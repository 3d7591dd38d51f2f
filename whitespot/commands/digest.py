"""`whitespot digest`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from db.common.errors import InputError
from whitespot.commands.serve import DEFAULT_PORT, LOOPBACK
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, warn

# For files. Mails that are sent need both to be set.
STAND_INS = {
    "WHITESPOT_MAIL_FROM": "whitespot@localhost",
    "WHITESPOT_PUBLIC_URL": f"http://{LOOPBACK}:{DEFAULT_PORT}",
}


def digest(
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write them there as .eml files, and send none."),
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Send the weekly mail to each user with an address who has not had this week's."""
    from email.utils import parseaddr

    from dashboard.hosting import Hosting
    from dashboard.mail.sending import Letterhead, mailbox, send_mails, write_mails
    from dashboard.mail.smtp import Refused, server_from_environment
    from db.opening import open_database

    server = None if out else server_from_environment()
    if not (out or server):
        raise InputError("Name your mail server in WHITESPOT_SMTP_HOST, or add --out FOLDER.")
    missing = [name for name in STAND_INS if not os.environ.get(name)]
    if server and missing:
        raise InputError(f"Sending mail also needs {' and '.join(missing)} to be set.")
    for name in missing:
        warn(f"{name} is not set, so the files have {STAND_INS[name]}.")
    sender, public_url = (os.environ.get(name) or other for name, other in STAND_INS.items())
    Hosting(public_url)  # which checks it
    shown, address = parseaddr(sender)
    try:
        head = Letterhead(mailbox(address, shown or "Whitespot"), public_url.rstrip("/"))
    except (Refused, ValueError):
        raise InputError(f"WHITESPOT_MAIL_FROM must be an address, not {sender!r}.") from None
    if out:
        write_mails(open_database(db), out, head, print)
    elif server:
        send_mails(open_database(db), server, head, print)
