"""Handing an analysis's blocks to a Dask cluster."""

import logging
import pickle
import threading
import time
import warnings
from asyncio import CancelledError
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from analytics.blocks import blocks_run_by, in_order, one_thread_per_block
from db.common.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 30  # for the first to arrive, or for one to come back
WATCH_SECONDS = 1.0
BLOCKS_PER_THREAD = 2
NO_SCHEDULER, NO_WORKERS = "its scheduler", "its last worker"


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Within the block, `map_blocks` runs on the workers of the scheduler at `address`."""
    try:
        import distributed
    except ModuleNotFoundError as error:
        raise InputError(
            "--scheduler needs Dask: install Whitespot with the extra [cluster]."
        ) from error
    for name in ("distributed", "distributed.client"):  # they log tracebacks of what we explain
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # on purpose: see `run`
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "--scheduler the address that it prints."
        ) from error

    with _Cluster(client, address) as cluster, blocks_run_by(cluster.run):
        yield


class _Cluster(AbstractContextManager["_Cluster"]):
    """Dask waits for ever for a worker to come back, so a thread watches and closes the client."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._loss: str | None = None
        self._ended = threading.Event()

    def __enter__(self) -> "_Cluster":
        try:
            with self._explained():
                _check_workers(self._client, self._address)
        except BaseException:
            self._close()
            raise
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def run(self, function: Callable, blocks: Iterable[Any], shared: tuple) -> Iterator[Any]:
        submit = partial(self._client.submit, pure=False)
        with self._explained():
            # A task, not scattered data: the scheduler can then make it again if its worker dies.
            common = submit(pickle.loads, _sealed(shared))
            tasks = (submit(_work, function, _sealed(block), common) for block in blocks)
            yield from in_order(tasks, BLOCKS_PER_THREAD * (self._threads() or 1))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.client import FutureCancelledError

        try:
            yield
        except (Exception, CancelledError) as error:
            if loss := self._loss or (self._threads() is None and NO_SCHEDULER):
                problem = f"lost {loss}. Start it again"
            elif isinstance(error, KilledWorker | FutureCancelledError):
                problem = f"gave up: {error} Give the workers more memory"
            else:
                raise
            raise InputError(
                f"The cluster at {self._address} {problem}, or analyse without --scheduler. "
                "Nothing was changed."
            ) from error

    def _threads(self) -> int | None:
        """Of all workers together; None if the scheduler does not answer."""
        try:
            return sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        except Exception:  # which one depends on how far the client has got in closing
            return None

    def _watch(self) -> None:
        idle_since = None
        while not self._ended.wait(WATCH_SECONDS):
            if threads := self._threads():
                idle_since = None
            elif idle_since is None:
                idle_since = time.monotonic()
            elif time.monotonic() - idle_since >= WORKER_SECONDS:
                self._loss = NO_SCHEDULER if threads is None else NO_WORKERS
                self._close()

    def _close(self) -> None:
        self._ended.set()
        for future in list(self._client.futures.values()):  # `close` waits for the scheduler first
            self._client.loop.add_callback(future.cancel)
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)


def _sealed(value: Any) -> bytes:
    """Dask looks inside tuples and dicts for tasks of its own, but not inside bytes."""
    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


def _work(function: Callable[..., Any], block: bytes, shared: tuple) -> Any:
    with one_thread_per_block():
        return function(pickle.loads(block), *shared)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError as error:
        raise InputError(f"{address} has no workers. Start some: dask worker {address}") from error
    ours = version("whitespot")
    for worker, theirs in client.run(version, "whitespot", on_error="return").items():
        if theirs != ours:
            raise InputError(
                f"The worker {worker} does not have Whitespot {ours}. Install it there."
            )
