"""Running one function over blocks of customers: on this machine's cores, or on a cluster.

Block sizes never depend on the number of workers and results come back in order, so a result is
the same wherever it was computed.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache, partial
from itertools import chain, islice
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController, threadpool_limits

Block = TypeVar("Block")
Result = TypeVar("Result")
Runner = Callable[[Callable[..., Any], Iterable[Any], tuple[Any, ...]], Iterator[Any]]

MOST_THREADS = 8  # each holds a block's memory

_runner: ContextVar[Runner | None] = ContextVar("runner", default=None)


def map_blocks(
    function: Callable[..., Result], blocks: Iterable[Block], *shared: Any
) -> Iterator[Result]:
    """`function(block, *shared)` for each block, in order, a few blocks ahead of the reader.

    The function must be importable and change none of its arguments. A block carries its own
    customers' rows; `shared` is what all blocks need, and reaches each worker once.
    """
    blocks = iter(blocks)
    first = list(islice(blocks, 2))
    if len(first) < 2:
        return (function(block, *shared) for block in first)
    return (_runner.get() or _on_threads)(function, chain(first, blocks), shared)


def one_thread_per_block() -> AbstractContextManager[Any]:
    """Stops the numerical libraries from starting threads of their own.

    Theirs spin while they wait, which on a busy machine makes a run ten times slower, and their
    number changes the rounding of sums.
    """
    return threadpool_limits(1)


@contextmanager
def blocks_run_by(runner: Runner) -> Iterator[None]:
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)


def thread_pool(threads: int) -> ThreadPoolExecutor:
    # OpenMP's limit holds for one thread only, so each new thread sets its own.
    return ThreadPoolExecutor(threads, initializer=partial(_openmp().limit, limits=1))


def in_order(futures: Iterable[Any], ahead: int) -> Iterator[Any]:
    """The futures' results, drawing no more than `ahead` futures before they are needed."""
    pending: deque[Any] = deque()
    for future in futures:
        pending.append(future)
        if len(pending) > ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


@cache
def _openmp() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="openmp")


def _on_threads(
    function: Callable[..., Any], blocks: Iterable[Any], shared: tuple[Any, ...]
) -> Iterator[Any]:
    # numpy, scipy.sparse and scikit-learn let go of the interpreter lock while they compute.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = min(cores or 1, MOST_THREADS)
    with thread_pool(threads) as pool:
        futures = (pool.submit(function, block, *shared) for block in blocks)
        yield from in_order(futures, 2 * threads)  # so that one slow block idles no thread
