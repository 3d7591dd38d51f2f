"""`whitespot serve`."""

import gc
import logging
import signal
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from db.common.errors import InputError
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

if TYPE_CHECKING:
    from db.connection.database import Database

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8050
THREADS = 6
CONNECTIONS = 500  # a browser keeps about six open

Port = Annotated[
    int, typer.Option(min=0, max=65535, metavar="P", help="The port; 0 takes any free one.")
]


def serve(
    host: Annotated[str, typer.Option(metavar="H", help="The address to listen on.")] = LOOPBACK,
    port: Port = DEFAULT_PORT,
    public_url: Annotated[
        str | None,
        typer.Option(
            envvar="WHITESPOT_PUBLIC_URL",
            metavar="URL",
            help="What users type when a reverse proxy is in front, with any path prefix.",
        ),
    ] = None,
    proxy: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="With --public-url: where the proxy connects from."),
    ] = LOOPBACK,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Serve the dashboard."""
    from db.opening import open_database

    run_server(open_database(db), host, port, public_url=public_url, proxy=proxy)


def run_server(
    database: "Database",
    host: str,
    port: int,
    *,
    public_url: str | None = None,
    proxy: str = LOOPBACK,
) -> None:
    from dashboard.hosting import Hosting, is_loopback, provider_from_environment
    from db.edits.users import has_users
    from db.upkeep.jobs import settle_dead_jobs

    hosting = Hosting(public_url, provider_from_environment())
    with database.read() as connection:
        if (public_url or not is_loopback(host)) and not has_users(connection):
            raise InputError(
                f"Serving on {public_url or host} would show your customers to anyone who can "
                "reach it. Add a user first: whitespot user add NAME --role admin"
            )
    settle_dead_jobs(database)

    import waitress

    from dashboard.app import create_app

    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Without a proxy the header is kept, not believed, so that the gate can see an undeclared one.
    forwarding: dict[str, Any] = {"clear_untrusted_proxy_headers": False}
    if public_url:
        forwarding = {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for"}
    app = create_app(database, hosting).server
    try:
        server = waitress.create_server(
            app, host=host, port=port, threads=THREADS, connection_limit=CONNECTIONS, **forwarding
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port."
        ) from error
    local = (
        f"http://{f'[{host}]' if ':' in host else host}:{getattr(server, 'effective_port', port)}/"
    )
    where = f"{local}, for {public_url}" if public_url else local
    print(f"Whitespot is at {where}  (Ctrl+C stops it)", file=sys.stderr, flush=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # lets requests under way finish
    gc.freeze()  # or each full collection stalls a request to walk all that was imported
    server.run()
