"""A real Dask scheduler and two worker processes on loopback."""

import asyncio
import re
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack

import distributed
import pytest

from analytics.blocks import map_blocks
from analytics.coclusters import counting
from analytics.pipeline import dask_workers
from analytics.pipeline.dask_workers import on_cluster
from analytics.pipeline.run import analyze
from analytics.recommendations import offers, reasons
from analytics.segments import affinity, measures
from db.common.errors import InputError
from tests.databases import contents
from tests.support import report

REPORTS = ("segments", "profiles", "groups", "coclusters", "white-spots", "recommendations")
LOCAL_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(tmp_path):
    """The scheduler's address, and each worker's process by its name."""
    with ExitStack() as stack:

        def start(*words, **options):
            words = [sys.executable, "-m", "dask", *words, *LOCAL_ONLY]
            process = stack.enter_context(subprocess.Popen(words, cwd=tmp_path, **options))
            stack.callback(process.kill)
            return process

        log = start("scheduler", "--port", "0", stderr=subprocess.PIPE, text=True).stderr
        address = next(m[1] for line in log if (m := re.search(r"Scheduler at:\s+(\S+)", line)))
        threading.Thread(target=log.read, daemon=True).start()
        workers = {
            name: start("worker", address, "--name", name, "--nthreads", "1", "--no-nanny")
            for name in ("one", "two")
        }
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield address, workers


@pytest.fixture
def small_blocks(monkeypatch):
    """The demo then takes the paths of a large company."""
    monkeypatch.setattr(measures, "EXACT_CUSTOMERS", 100)
    monkeypatch.setattr(affinity, "BLOCK_ROWS", 100)
    monkeypatch.setattr(counting, "ROWS_PER_SLICE", 100)
    monkeypatch.setattr(offers, "CUSTOMERS_PER_BLOCK", 10)
    monkeypatch.setattr(reasons, "OFFERS_PER_BLOCK", 500)


def test_a_cluster_gives_the_local_results_also_when_a_worker_dies(
    demo_original, new_database, dask, small_blocks, monkeypatch
):
    (address, workers), sent = dask, set()
    local, spread = new_database(demo_original), new_database(demo_original)
    analyze(local)
    submit = distributed.Client.submit

    def noting(client, work, function, *args, **options):
        sent.add(getattr(function, "__module__", ""))
        return submit(client, work, function, *args, **options)

    def kill_one_midway(step, fraction=None):
        if step == "Choosing offers" and fraction > 0.3:
            workers["one"].kill()

    monkeypatch.setattr(distributed.Client, "submit", noting)
    with on_cluster(address):
        analyze(spread, progress=kill_one_midway)

    assert workers["one"].wait(10) != 0
    methods = {module.split(".")[1] for module in sent if module.startswith("analytics.")}
    assert methods == {"segments", "coclusters", "recommendations"}
    for name in REPORTS:
        assert report(spread, name) == report(local, name), name


@pytest.fixture
def small_cluster():
    """A scheduler and a worker in this process: its address, and a function that closes either."""
    loop, members = asyncio.new_event_loop(), {}
    threading.Thread(target=loop.run_forever, daemon=True).start()

    async def start():
        options = {"host": "127.0.0.1", "dashboard_address": None, "dashboard": False}
        members["scheduler"] = scheduler = await distributed.Scheduler(port=0, **options)
        members["last worker"] = await distributed.Worker(scheduler.address, nthreads=1, **options)

    def close(name):
        asyncio.run_coroutine_threadsafe(members[name].close(), loop).result()

    asyncio.run_coroutine_threadsafe(start(), loop).result()
    yield members["scheduler"].address, close
    for name in reversed(members):
        close(name)
    loop.call_soon_threadsafe(loop.stop)


@pytest.mark.parametrize("lost", ["last worker", "scheduler"])
def test_a_lost_cluster_ends_the_run_plainly_and_leaves_the_last_one(
    demo, small_cluster, small_blocks, monkeypatch, lost
):
    (address, close), before = small_cluster, contents(demo)
    monkeypatch.setattr(dask_workers, "WATCH_SECONDS", 0.05)
    with pytest.raises(InputError, match=f"lost its {lost}"), on_cluster(address):
        assert list(map_blocks(abs, [-1, -2])) == [1, 2]
        monkeypatch.setattr(dask_workers, "WORKER_SECONDS", 0)
        if lost == "scheduler":
            monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 0.2)
        close(lost)
        analyze(demo)
    assert contents(demo) == before
    assert f"lost its {lost}" in report(demo, "jobs")[0].message


def test_a_missing_scheduler_is_explained_and_the_work_stays_local(monkeypatch):
    monkeypatch.setattr(dask_workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(InputError, match="dask scheduler"), on_cluster(address):
            pass
    assert list(map_blocks(abs, [-1, -2])) == [1, 2]
