import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from whitespot.server import Server

LARGE = 20_000_000  # more than a socket's buffer, so that sending it needs the server's loop


@pytest.fixture
def stopping():
    """A server that was told to stop during a request: it, its run, the request and its release."""
    entered, release = threading.Event(), threading.Event()

    def slow(environ, start_response):
        entered.set()
        release.wait()
        start_response("200 OK", [("Content-Length", str(LARGE))])
        return [bytes(LARGE)]

    server = Server(slow, "127.0.0.1", 0)
    with ThreadPoolExecutor() as pool, socket.create_connection(("127.0.0.1", server.port)) as idle:
        running = pool.submit(server.run)
        request = pool.submit(requests.get, f"http://127.0.0.1:{server.port}/")
        entered.wait()
        server.stop()
        assert idle.recv(1) == b""  # closed, so the stop has begun
        yield server, running, request, release
        release.set()


def test_a_stop_takes_no_new_request_and_finishes_those_under_way(stopping):
    server, running, request, release = stopping
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", server.port))
    assert not running.done()
    release.set()
    assert len(request.result().content) == LARGE
    running.result()


def test_a_second_stop_does_not_wait(stopping, caplog):
    server, running, request, _ = stopping
    server.stop()
    running.result()
    assert isinstance(request.exception(), requests.ConnectionError)
    assert "Stopped with requests under way: 1" in caplog.messages
