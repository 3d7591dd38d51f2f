"""Reading the text parameters of a page or report."""

from collections.abc import Mapping

from db.common.errors import InputError


def whole_number(params: Mapping[str, str], name: str, default: int | None = None) -> int:
    """A parameter that must be a whole number; without a default it must be given."""
    text = params.get(name) or ("" if default is None else str(default))
    if not (text.isdecimal() and len(text) < 10):
        raise InputError(f"{name} must be a whole number, not {text!r}.")
    return int(text)
