"""Markup that Dash need not watch."""

from itertools import groupby
from typing import Any

NAMESPACE = "whitespot_components"
HTML = "dash_html_components"
NO_PROPS = ("available_properties", "available_wildcard_properties")


def compact(tree: Any) -> Any:
    """The same markup, with each stretch that no callback can reach as a single component.

    Dash looks at every component on the page whenever one of them changes.
    """
    return _gathered(_converted(tree))


def _converted(tree: Any) -> list[tuple[Any, bool]]:
    """Each node as it is sent, and whether it is plain markup throughout."""
    nodes = tree if isinstance(tree, list | tuple) else [tree]
    return [_node(node) for node in nodes if node is not None]


def _node(node: Any) -> tuple[Any, bool]:
    if isinstance(node, str | int | float):
        return node, True
    if getattr(node, "_namespace", None) != HTML or hasattr(node, "_dashprivate_remount"):
        return node, False
    props = {k: v for k, v in vars(node).items() if k[0] != "_" and k not in NO_PROPS}
    children = _converted(props.pop("children", None))
    plain = "id" not in props and all(is_plain for _, is_plain in children)
    if sent := [child for child, _ in children] if plain else _gathered(children):
        props["children"] = sent if len(sent) > 1 else sent[0]
    return {"type": node._type, "namespace": HTML, "props": props}, plain


def _gathered(nodes: list[tuple[Any, bool]]) -> list[Any]:
    gathered: list[Any] = []
    for plain, stretch in groupby(nodes, key=lambda node: node[1]):
        members = [member for member, _ in stretch]
        has_markup = plain and any(isinstance(member, dict) for member in members)
        gathered += [own_component("Static", tree=members)] if has_markup else members
    return gathered


def own_component(name: str, **props: Any) -> dict[str, Any]:
    """One that a script in assets/ defines."""
    return {"type": name, "namespace": NAMESPACE, "props": props}
