"""`whitespot user`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from db.common.errors import InputError
from db.queries.viewer import ROLES
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, warn

if TYPE_CHECKING:
    import sqlalchemy as sa

app = typer.Typer(help="Manage who can sign in.", no_args_is_help=True, rich_markup_mode=None)

Name = Annotated[str, typer.Argument(metavar="NAME", help="What the user signs in with.")]
Owner = Annotated[
    str | None,
    typer.Option("--owner", metavar="OWNER", help="Whose accounts a rep sees. Default: NAME."),
]
Email = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Their address, by which single sign-on finds them too."),
]
FromStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]
ROLE_OPTION = typer.Option("--role", metavar="ROLE", help=f"One of {', '.join(ROLES)}.")


@app.command()
def add(
    name: Name,
    role: Annotated[str, ROLE_OPTION],
    owner: Owner = None,
    email: Email = None,
    password_stdin: FromStdin = False,
    sso: Annotated[bool, typer.Option("--sso", help="No password: single sign-on only.")] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Add a user. From the first one on, everybody has to sign in."""
    from db.edits import users
    from db.opening import open_database

    password = None if sso else _password(password_stdin)
    with open_database(db).write() as connection:
        user = users.add_user(connection, name, role, owner=owner, password=password, email=email)
        _check_territory(connection, user)
    print(f"Added {users.describe(user)}.")


@app.command()
def change(
    name: Name,
    role: Annotated[str | None, ROLE_OPTION] = None,
    owner: Owner = None,
    email: Email = None,
    unlink_sso: Annotated[
        bool, typer.Option("--unlink-sso", help="Forget their account at the sign-on provider.")
    ] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Change a user's role, their address, or whose accounts they see."""
    from db.edits import users
    from db.opening import open_database

    with open_database(db).write() as connection:
        if email is not None:
            user = users.change_email(connection, name, email)
        if unlink_sso:
            user = users.unlink_user(connection, name)
        if role or owner or (email is None and not unlink_sso):
            user = users.change_role(connection, name, role, owner=owner)
            _check_territory(connection, user)
    print(f"Now {users.describe(user)}.")


@app.command()
def password(
    name: Name, password_stdin: FromStdin = False, db: DatabaseUrl = DEFAULT_DATABASE
) -> None:
    """Set a user's password, and end their sign-ins."""
    from db.edits import users
    from db.opening import open_database

    chosen = _password(password_stdin)
    with open_database(db).write() as connection:
        users.change_password(connection, name, chosen)
    print(f"Changed the password of {name}.")


@app.command()
def remove(name: Name, db: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Remove a user, and end their sign-ins. Their marks and notes stay."""
    from db.edits import users
    from db.opening import open_database

    with open_database(db).write() as connection:
        users.remove_user(connection, name)
        if not users.has_users(connection):
            warn("No user is left: the dashboard now answers only on this computer, to anyone.")
    print(f"Removed {name}.")


@app.command("list")
def list_users(db: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """List the users."""
    from db.edits.users import describe
    from db.opening import open_database
    from db.schema.access import users

    with open_database(db).read() as connection:
        found = connection.execute(users.select().order_by(users.c.key)).all()
    print("\n".join(map(describe, found)) or "There are no users, so nobody has to sign in.")


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        raise InputError("There is no terminal to ask for a password. Use --password-stdin.")
    return typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)


def _check_territory(connection: "sa.Connection", user: "sa.Row") -> None:
    from db.edits.users import account_owners

    if user.owner and user.owner not in (owners := account_owners(connection)):
        known = f"The owners include: {', '.join(owners[:12])}." if owners else "None is loaded."
        warn(f"No account's owner is {user.owner}, so {user.name} will see none. {known}")
