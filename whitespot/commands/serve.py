"""`whitespot serve`."""

import logging
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from db.errors import InputError
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

if TYPE_CHECKING:
    from db.database import Database

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8050
THREADS = 8

Port = Annotated[
    int, typer.Option(min=0, max=65535, metavar="P", help="The port; 0 takes any free one.")
]


def serve(
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = LOOPBACK,
    port: Port = DEFAULT_PORT,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Serve the dashboard."""
    from db.database import Database

    run_server(Database(db), host, port)


def run_server(database: "Database", host: str, port: int) -> None:
    import waitress

    from dashboard.app import create_app

    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = create_app(database)
    try:
        server = waitress.create_server(app.server, host=host, port=port, threads=THREADS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port."
        ) from error
    port = getattr(server, "effective_port", port)
    print(f"Whitespot is at http://{host}:{port}/  (Ctrl+C stops it)", file=sys.stderr, flush=True)
    server.run()
