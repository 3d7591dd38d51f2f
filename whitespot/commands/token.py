"""`whitespot token`."""

from typing import Annotated

import typer

from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

MOST_DAYS = 3650

app = typer.Typer(help="Manage the API's tokens.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def add(
    user: Annotated[str, typer.Argument(metavar="USER", help="Whose role and accounts it has.")],
    purpose: Annotated[
        str | None, typer.Option(metavar="TEXT", help="What it is for, to tell it from others.")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(min=1, max=MOST_DAYS, metavar="N", help="Let it expire. Default: never."),
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Print a new token. It is stored hashed, and cannot be shown again."""
    from db.edits.tokens import add_token
    from db.opening import open_database

    with open_database(db).write() as connection:
        secret = add_token(connection, user, purpose=purpose, days=days)
    print(secret)


@app.command("list")
def list_tokens(db: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the tokens, each with its number."""
    from db.edits.tokens import listed_tokens
    from db.opening import open_database

    with open_database(db).read() as connection:
        tokens = connection.execute(listed_tokens().order_by("id")).all()
    for token in tokens:
        facts = (
            f"{token.name} ({token.role})",
            token.purpose,
            f"added {token.created_at:%Y-%m-%d}",
            token.last_day and f"valid until {token.last_day}",
            f"last used {token.last_used:%Y-%m-%d %H:%M} UTC" if token.last_used else "never used",
        )
        print(f"{token.id:>4}  {', '.join(filter(None, facts))}")
    if not tokens:
        print("There are no tokens. Add one: whitespot token add USER")


@app.command()
def revoke(
    number: Annotated[
        int, typer.Argument(metavar="NUMBER", min=1, max=2**31 - 1, help="As `token list` has it.")
    ],
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """End a token at once."""
    from db.edits.tokens import revoke_token
    from db.opening import open_database

    with open_database(db).write() as connection:
        name = revoke_token(connection, number)
    print(f"Revoked token {number} of {name}.")
