"""Writing a file so that a failure leaves the old one, or none, and never half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from db.common.errors import InputError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `target` if the block ends well."""
    special = target.exists() and not target.is_file()  # such as /dev/stdout
    draft = target if special else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        yield draft
        if not special:
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose another place, or close the "
            "program that has the file open."
        ) from error
    finally:
        if not special:
            with suppress(OSError):
                draft.unlink()
