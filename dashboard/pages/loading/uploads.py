"""Files on their way in: streamed to a private folder, and kept until they are loaded."""

import re
import secrets
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO

from db.common.errors import InputError

MAX_UPLOAD_BYTES = 10**9
MAX_FILES = 200
KEPT_SECONDS = 24 * 3600
KEY = re.compile("[0-9a-f]{24}")


def new_batch() -> str:
    return secrets.token_hex(12)


class Uploads:
    """A batch is one visit to the page. Each of its files has a folder, and so keeps its name."""

    @cached_property
    def _root(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="whitespot-uploads-", ignore_cleanup_errors=True)

    def folder(self, batch: str) -> Path:
        if not KEY.fullmatch(batch):
            raise InputError("This upload is unknown. Open the page again.")
        return Path(self._root.name) / batch

    def files(self, batch: str) -> dict[str, Path]:
        """By key, in the order in which they came."""
        return {path.parent.name: path for path in sorted(self.folder(batch).glob("*/*"))}

    def save(self, batch: str, name: str, stream: IO[bytes], size: int | None) -> None:
        name = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).strip(". ") or "file"
        name = name.encode()[-200:].decode(errors="ignore")
        if size is None or size > MAX_UPLOAD_BYTES:
            raise InputError(
                f"{name} is larger than the {MAX_UPLOAD_BYTES // 10**9} GB that the page takes. "
                "Zip it, or load it with `whitespot load`."
            )
        earlier = self.files(batch)
        if len(earlier) >= MAX_FILES:
            raise InputError(f"One load takes up to {MAX_FILES} files. Zip them, or load in turns.")
        self._forget_old()
        key = f"{time.time_ns():016x}{secrets.token_hex(4)}"
        draft, target = self.folder(batch) / f"{key}.part", self.folder(batch) / key / name
        try:
            target.parent.mkdir(parents=True)
            with draft.open("wb") as file:
                shutil.copyfileobj(stream, file, 2**20)
            draft.replace(target)
        except OSError as error:
            raise InputError(f"The server cannot keep {name}: {error.strerror}.") from error
        finally:
            draft.unlink(missing_ok=True)

    def remove(self, batch: str, key: str) -> None:
        if path := self.files(batch).get(key):
            shutil.rmtree(path.parent, ignore_errors=True)

    def _forget_old(self) -> None:
        for folder in Path(self._root.name).glob("*"):
            with suppress(OSError):
                if folder.stat().st_mtime < time.time() - KEPT_SECONDS:
                    shutil.rmtree(folder)
