"""A dashboard in a process of its own, of this checkout or of an earlier release."""

import os
import re
import shlex
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

THIS_CHECKOUT = shlex.join([sys.executable, "-m", "whitespot"])


@dataclass(frozen=True)
class Installation:
    command: str
    database: str

    def start(self, *words: str, **options: Any) -> subprocess.Popen:
        # With this checkout on its path, an earlier release would run today's code.
        own = self.command == THIS_CHECKOUT
        variables = {k: v for k, v in os.environ.items() if own or k != "PYTHONPATH"}
        line = [*shlex.split(self.command), *words, "--db", self.database]
        return subprocess.Popen(line, env=variables, stderr=subprocess.PIPE, text=True, **options)

    def run(self, *words: str, given: str = "") -> None:
        with self.start(*words, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
            _, said = process.communicate(given)
        if process.returncode:
            raise RuntimeError(said)

    @contextmanager
    def served(self, verb: str = "serve") -> Iterator[str]:
        """Its address on loopback."""
        with self.start(verb, "--port", "0", stdout=subprocess.DEVNULL) as server:
            try:
                said = ""
                while not (origin := re.search(r"http://[\d.:]+", said)):
                    said += (line := server.stderr.readline())
                    if not line:
                        raise RuntimeError(said)
                threading.Thread(target=server.stderr.read, daemon=True).start()
                yield origin[0]
            finally:
                server.terminate()
