"""The two ways to make markup: a template, or an element. Both keep users' text as text."""

from collections.abc import Iterable
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from denox.report.text.layout import counted, dollars, printable


class Section(NamedTuple):
    anchor: str
    title: str
    body: Markup


def _as_text(value: object) -> object:
    return printable(value) if type(value) is str else value


_TEMPLATES = Environment(
    loader=PackageLoader("denox.report.html"),
    autoescape=True,
    finalize=_as_text,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    dollars=dollars,
    counted=counted,
    number=lambda figure, decimals=0: f"{figure:,.{decimals}f}",
    given="{:,.10g}".format,
)


def render(template: str, **values: object) -> Markup:
    return Markup(_TEMPLATES.get_template(f"{template}.html").render(values))


def element(name: str, style: str = "", *children: str, **attributes: str | float) -> Markup:
    """`style` is the class. An underscore in an attribute's name stands for a hyphen."""
    pairs = {"class": style, **attributes} if style else attributes
    opening = "".join(f' {key.replace("_", "-")}="{_value(v)}"' for key, v in pairs.items())
    return Markup(f"<{name}{opening}>{joined(children)}</{name}>")


def joined(parts: Iterable[str]) -> Markup:
    return Markup("".join(escape(_as_text(part)) for part in parts))


def _value(value: str | float) -> str:
    return escape(_as_text(value)) if isinstance(value, str) else f"{round(value, 1):g}"
