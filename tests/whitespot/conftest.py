import sys

import pytest

from whitespot import cli


@pytest.fixture
def run(monkeypatch, capfd):
    """Runs the command in this process; gives its exit code, output and errors."""

    def invoke(database, *words):
        monkeypatch.setattr(sys, "argv", ["whitespot", *map(str, words), "--db", database.url])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        sys.stdout.flush()
        return ended.value.code, *capfd.readouterr()

    return invoke
