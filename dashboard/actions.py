"""What any callback can do besides returning its outputs."""

import secrets

from dash import set_props


def navigate(address: str, *, to_top: bool = False) -> None:
    """Open `address`, from `dashboard.links`. The same page stays scrolled, unless `to_top`."""
    set_props("goto", {"data": {"address": address, "top": to_top, "nonce": secrets.token_hex(4)}})


def refresh() -> None:
    """Draw the current page again."""
    navigate("")


def reload() -> None:
    """Have the browser fetch the whole page again, as when the sign-in has changed."""
    set_props("goto", {"data": {"reload": True}})


def notify(message: str, *, failed: bool = False) -> None:
    """Show a message in the corner. A failure stays until it is closed."""
    header, duration = ("That did not work", None) if failed else ("Done", 4000)
    icon = "danger" if failed else "success"
    shown = {"children": message, "header": header, "icon": icon, "duration": duration}
    set_props("toast", shown | {"is_open": True})
