"""Waitress, with a stop that lets requests finish. Its own ends them after five seconds."""

import logging
import signal
import time
from typing import Any
from wsgiref.types import WSGIApplication

import waitress
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer

from db.common.errors import InputError

THREADS = 6
CONNECTIONS = 500  # a browser keeps about six open
GRACE_SECONDS = 80  # systemd kills after 90
POLL_SECONDS = 0.2

log = logging.getLogger(__name__)


class Server:
    def __init__(self, app: WSGIApplication, host: str, port: int) -> None:
        self._sockets: dict[int, Any] = {}
        self._stops = 0
        try:
            self._waitress = waitress.create_server(
                app,
                self._sockets,
                host=host,
                port=port,
                threads=THREADS,
                connection_limit=CONNECTIONS,
                clear_untrusted_proxy_headers=False,  # the app decides whom to believe
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port."
            ) from error
        self.port = int(self._open(BaseWSGIServer)[0].effective_port)

    def stop_on_signals(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: self.stop())

    def stop(self) -> None:
        """Take no more requests. A second call also gives up those under way."""
        self._stops += 1

    def run(self) -> None:
        while not self._stops:
            self._poll()
        for listener in self._open(BaseWSGIServer):
            wasyncore.dispatcher.close(listener)  # its own `close` would deafen it to the threads
        deadline = time.monotonic() + GRACE_SECONDS
        while self._open(HTTPChannel) and self._stops == 1 and time.monotonic() < deadline:
            self._poll()
            for channel in self._open(HTTPChannel):
                if not (channel.request or channel.requests or channel.total_outbufs_len):
                    channel.will_close = True
        if unfinished := [channel for channel in self._open(HTTPChannel) if not channel.will_close]:
            log.warning("Stopped with requests under way: %d", len(unfinished))
        self._waitress.task_dispatcher.shutdown(timeout=1)
        wasyncore.close_all(self._sockets)

    def _poll(self) -> None:
        wasyncore.loop(POLL_SECONDS, map=self._sockets, count=1)

    def _open(self, kind: type) -> list[Any]:
        return [socket for socket in list(self._sockets.values()) if isinstance(socket, kind)]
