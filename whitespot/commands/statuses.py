"""`whitespot statuses`."""

from typing import Annotated

import typer

from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

MEANINGS = {True: "closed", False: "open", None: "unclear, so listed"}


def statuses(
    closed: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="It means closed; may repeat.")
    ] = None,
    open_: Annotated[
        list[str] | None, typer.Option("--open", metavar="CODE", help="It means open; may repeat.")
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """List the customer table's status codes, and say which take an account off the call lists."""
    from db.common.text import counted
    from db.edits.closed_accounts import choose_statuses
    from db.opening import open_database
    from db.queries.closed_accounts import status_codes

    database = open_database(db)
    if closed or open_:
        with database.write() as connection:
            # Naming the closed codes settles the others.
            unclear = [code.status for code in status_codes(connection) if code.closed is None]
            answers = dict.fromkeys([*unclear * bool(closed), *(open_ or ())], False)
            choose_statuses(connection, answers | dict.fromkeys(closed or (), True))
    with database.read() as connection:
        codes = status_codes(connection)
    for code in codes:
        print(f"{code.status}: {MEANINGS[code.closed]} ({counted(code.accounts, 'account')})")
    if not codes:
        print("The customer table has no status. Name its column with --column status=HEADER.")
