"""Long work in a process of its own, which can be cancelled and cannot take the server down."""

import logging
import multiprocessing
import os
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Literal

from db.common.errors import InputError
from db.edits import audit

# A forked child would share the server's connections and locks.
START_METHOD: Literal["spawn"] = "spawn"
MOST_RUNNING = 4
MOST_REMEMBERED = 30
DIED = "It ended unexpectedly, perhaps for lack of memory. Nothing was changed."
BROKE = "It failed with an unexpected error, which is in the server's log. Nothing was changed."

log = logging.getLogger(__name__)


@dataclass
class Task:
    label: str
    process: BaseProcess
    id: str = field(default_factory=lambda: secrets.token_hex(12))
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    step: str = "Starting"
    fraction: float | None = None
    result: Any = None
    error: str | None = None


class Background:
    def __init__(self) -> None:
        self._tasks: dict[str, Task] = {}
        self._lock = threading.Lock()

    def start(self, label: str, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Task:
        """Call `function(*args, progress=..., **kwargs)` in a new process.

        The function must be importable, and its arguments and result must pickle: pass the
        database's URL, not the database.
        """
        spawn = multiprocessing.get_context(START_METHOD)
        with self._lock:
            ended = [key for key, task in self._tasks.items() if task.state != "running"]
            if len(self._tasks) - len(ended) >= MOST_RUNNING:
                raise InputError("The server is busy with other jobs. Try again in a minute.")
            for key in ended[:-MOST_REMEMBERED]:
                del self._tasks[key]
            receiver, sender = spawn.Pipe(duplex=False)
            process = spawn.Process(
                target=_work, args=(sender, audit.actor.get(), function, args, kwargs), daemon=True
            )
            process.start()
            sender.close()
            task = Task(label, process)
            self._tasks[task.id] = task
        threading.Thread(target=_follow, args=(task, receiver), daemon=True).start()
        return task

    def get(self, task_id: str) -> Task | None:
        return self._tasks.get(task_id)

    def running(self, label: str) -> Task | None:
        tasks = list(self._tasks.values())
        return next((t for t in tasks if t.label == label and t.state == "running"), None)

    def cancel(self, task_id: str) -> None:
        task = self.get(task_id)
        if task and task.state == "running":
            task.state = "cancelled"
            task.process.kill()


def _follow(task: Task, receiver: Connection) -> None:
    kind, value = "failed", DIED
    with receiver:
        try:
            while (message := receiver.recv())[0] == "step":
                task.step, task.fraction = message[1]
            kind, value = message
        except (EOFError, OSError):
            pass
    if kind == "done":
        task.result, task.state = value, "done"
    elif task.state == "running":
        task.error, task.state = value, "failed"


def _work(
    sender: Connection,
    actor: str,
    function: Callable[..., Any],
    args: tuple,
    kwargs: dict[str, Any],
) -> None:
    audit.actor.set(actor)
    threading.Thread(target=_die_with_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)  # people browsing come first

    def progress(step: str, fraction: float | None = None, /) -> None:
        sender.send(("step", (step, fraction)))

    try:
        sender.send(("done", function(*args, progress=progress, **kwargs)))
    except InputError as error:
        sender.send(("failed", str(error)))
    except Exception:
        log.exception("A background task failed")
        sender.send(("failed", BROKE))


def _die_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
