"""The database's errors that a user can do something about, in plain words."""

import sqlite3

from db.common.errors import Busy, InputError, Unavailable

TO_UTF8 = (
    "Create a database with CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0, and move any "
    "data there with `whitespot backup` and `whitespot restore`."
)
FREE_SPACE = "Nothing was changed. Free some disk space and try again."
CHECK_SERVER = "Check that the server is running, and --db or WHITESPOT_DB."
# By SQLSTATE, as in appendix A of PostgreSQL's manual; two characters stand for a whole class.
POSTGRESQL_REMEDIES = {
    "22003": "A number is too large to store. Check that the right columns were taken.",
    "22021": "Remove that character from the text.",
    "22P05": f"Remove that character. If the database is not in UTF-8: {TO_UTF8}",
    "25006": "Point --db at the primary server, not at a read-only copy.",
    "42501": "Connect as the role that owns Whitespot's tables and views.",
    "53100": FREE_SPACE,
    "53": "The server is short of memory or connections. Try again later, or raise its limits.",
    "54000": (
        "Nothing was changed. PostgreSQL indexes ids and names of up to about 2,000 bytes: "
        "check that the right columns were taken, or shorten the text."
    ),
    "55P03": "Try again later, or raise lock_timeout for Whitespot's role.",
    "57014": "Unless someone cancelled it, raise statement_timeout for Whitespot's role.",
}
LOST_CONNECTION = ("08", "57P", "25P03", "25P04")
SQLITE_REMEDIES = {
    sqlite3.SQLITE_FULL: FREE_SPACE,
    sqlite3.SQLITE_IOERR: FREE_SPACE,
    sqlite3.SQLITE_READONLY: "Let this user write to the file and to its folder.",
    sqlite3.SQLITE_CORRUPT: "Restore a backup into a new database.",
}
PRIMARY_CODE = 0xFF  # of SQLite's extended result codes


def explain(error: BaseException, database: str) -> InputError | None:
    """What to tell the user of a driver's error; None if the fault is the program's."""
    if isinstance(error, sqlite3.Error):
        code = getattr(error, "sqlite_errorcode", 0) & PRIMARY_CODE
        if code == sqlite3.SQLITE_BUSY:
            return Busy("The database is busy with a load or an analysis. Try again when it ends.")
        remedy = SQLITE_REMEDIES.get(code)
        return InputError(f"Cannot use {database}: {error}. {remedy}") if remedy else None
    if type(error).__module__.startswith("psycopg"):
        return _explain_postgresql(error, database)
    return None


def _explain_postgresql(error: BaseException, database: str) -> InputError | None:
    import psycopg

    # Further lines quote the statement or the row.
    cause, state = str(error).partition("\n")[0].rstrip("."), getattr(error, "sqlstate", None)
    if state.startswith(LOST_CONNECTION) if state else isinstance(error, psycopg.OperationalError):
        return Unavailable(f"No connection to {database}: {cause}. {CHECK_SERVER}")
    if not state and isinstance(error, psycopg.DataError):
        state = "22021"  # the driver itself refuses a NUL
    remedy = state and (POSTGRESQL_REMEDIES.get(state) or POSTGRESQL_REMEDIES.get(state[:2]))
    return InputError(f"PostgreSQL refused: {cause}. {remedy}") if remedy else None
