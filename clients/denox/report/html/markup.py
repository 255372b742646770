"""The two ways to make HTML: from a template, or one element at a time. Both escape all text."""

from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from denox.report.view.words import counted, dollars, given, number, printable


class Section(NamedTuple):
    anchor: str
    title: str
    body: Markup
    is_of_plan: bool = False  # so that its heading says if the plan is only a partial one


def _as_text(value: object) -> object:
    """Spell out control characters in plain strings. Markup is left as it is."""
    return printable(value) if type(value) is str else value


_TEMPLATES = Environment(
    loader=PackageLoader("denox.report.html"),
    autoescape=True,
    finalize=_as_text,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    extensions=["jinja2.ext.do"],
)
_TEMPLATES.filters.update(
    dollars=dollars, counted=counted, number=number, pct="{:.1f} %".format, given=given
)


def render(template: str, **values: object) -> Markup:
    return Markup(_TEMPLATES.get_template(f"{template}.html").render(values))


def element(name: str, style: str = "", *children: str, **attributes: str | float) -> Markup:
    """An HTML or SVG element of the CSS class `style`.

    An underscore in an attribute's name stands for a hyphen.
    """
    pairs = {"class": style, **attributes} if style else attributes
    opening = "".join(f' {key.replace("_", "-")}="{_value(v)}"' for key, v in pairs.items())
    content = "".join(escape(_as_text(child)) for child in children)
    return Markup(f"<{name}{opening}>{content}</{name}>")


def _value(value: str | float) -> str:
    return escape(_as_text(value)) if isinstance(value, str) else f"{round(value, 1):g}"


_TEMPLATES.globals.update(element=element, ui=_TEMPLATES.get_template("macros.html").module)
