"""Time and peak memory of the product beside a peer, in one run."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import psutil

SAMPLE_SECONDS = 0.01


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float  # the most resident memory above that at the start, children included
    result: Any = None

    def __str__(self) -> str:
        return f"{self.seconds:,.2f} s, {self.megabytes:,.0f} MB"


@dataclass(frozen=True)
class Comparison:
    work: str
    ours: Cost
    peer_name: str
    peer: Cost
    most: float  # the target: our time over the peer's
    quality: str = ""  # what else the target asks for, as measured
    quality_holds: bool = True

    @property
    def ratio(self) -> float:
        return self.ours.seconds / self.peer.seconds

    def __str__(self) -> str:
        verdict = "met" if self.ratio <= self.most and self.quality_holds else "missed"
        cells = (self.work, self.ours, self.peer_name, self.peer, f"{self.ratio:.2f}")
        return f"| {' | '.join(map(str, cells))} | ≤ {self.most:g}, {verdict} | {self.quality} |"


HEADER = (
    "| Work | Whitespot | Beside | Its cost | Time ratio | Target | Also |\n" + "|---" * 7 + "|"
)


def measure(work: Callable[[], Any], *, repeats: int = 1) -> Cost:
    """The fastest of `repeats` calls, with the highest memory of any."""
    costs = [_measure_once(work) for _ in range(repeats)]
    best = min(costs, key=lambda cost: cost.seconds)
    return Cost(best.seconds, max(cost.megabytes for cost in costs), best.result)


def _measure_once(work: Callable[[], Any]) -> Cost:
    process, done = psutil.Process(), threading.Event()
    children: list[psutil.Process] = []
    before = peak = process.memory_info().rss

    def watch() -> None:
        nonlocal peak, children
        ticks = 0
        while not done.wait(SAMPLE_SECONDS):
            try:
                if ticks % 50 == 0:  # listing processes is slow enough to disturb the timing
                    children = process.children(recursive=True)
                peak = max(peak, sum(p.memory_info().rss for p in (process, *children)))
            except psutil.Error:
                children = []
            ticks += 1

    watcher = threading.Thread(target=watch)
    watcher.start()
    started = time.perf_counter()
    try:
        result = work()
        seconds = time.perf_counter() - started
    finally:
        done.set()
        watcher.join()
    return Cost(seconds, (peak - before) / 2**20, result)
