"""A mail's content, and its two forms: HTML and plain text."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import jinja2


@dataclass(frozen=True)
class Entry:
    title: str
    path: str | None = None  # in the dashboard, as are all paths here
    figure: str | None = None
    facts: str | None = None
    points: list[tuple[str, str]] = field(default_factory=list)  # a lead, and what follows it


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    link: tuple[str, str] | None = None  # its label and its path


@dataclass(frozen=True)
class Letter:
    subject: str  # holds no text of users, so none reaches a header
    byline: str
    warnings: list[str]
    sections: list[Section]
    profile: str  # the path of the page that switches it off
    bought: list[int]  # the ids of the marks known as bought, for the next mail to leave out

    def render(self, form: Literal["html", "txt"], origin: str) -> str:
        """`origin` goes before each path."""
        return _templates().get_template(f"letter.{form}").render(letter=self, origin=origin)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader(__package__ or ""),
        autoescape=jinja2.select_autoescape(),
        undefined=jinja2.StrictUndefined,
        finalize=_one_line,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _one_line(value: Any) -> Any:
    """A name with line breaks must not pass for further lines of the plain text."""
    return " ".join(value.splitlines()) if type(value) is str else value
