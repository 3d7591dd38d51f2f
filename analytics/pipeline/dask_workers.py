"""Handing an analysis's blocks to a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from analytics.blocks import blocks_run_by, in_order, one_thread_per_block
from db.common.errors import InputError

CONNECT_SECONDS = 10
WORKER_SECONDS = 30
BLOCKS_PER_THREAD = 2


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Within the block, `map_blocks` runs on the workers of the scheduler at `address`."""
    try:
        import distributed
    except ModuleNotFoundError as error:
        raise InputError(
            "--scheduler needs Dask: install Whitespot with the extra [cluster]."
        ) from error
    logging.getLogger("distributed").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "Sending large graph")  # on purpose: see `run`
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "--scheduler the address that it prints."
        ) from error

    def run(function: Callable[..., Any], blocks: Iterable[Any], shared: tuple) -> Iterator[Any]:
        # A task, not scattered data: the scheduler can then make it again if its worker dies.
        common = client.submit(pickle.loads, _sealed(shared), pure=False)
        tasks = (
            client.submit(_work, function, _sealed(block), common, pure=False) for block in blocks
        )
        threads = max(sum(client.nthreads().values()), 1)
        yield from in_order(tasks, BLOCKS_PER_THREAD * threads)

    with client:
        _check_workers(client, address)
        try:
            with blocks_run_by(run):
                yield
        except (distributed.KilledWorker, distributed.client.FutureCancelledError) as error:
            raise InputError(
                f"The cluster at {address} gave up: {error} Nothing was changed. Give the workers "
                "more memory, or analyse without --scheduler."
            ) from error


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
