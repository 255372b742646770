"""Makes HTML one element at a time, with all text escaped."""

from markupsafe import Markup, escape

from denox.report.view.words import printable


def as_text(value: object) -> object:
    """Spell out control characters in plain strings. Markup is left as it is."""
    return printable(value) if type(value) is str else value


def element(name: str, style: str = "", *children: str, **attributes: str | float) -> Markup:
    """An HTML or SVG element of the CSS class `style`.

    An underscore in an attribute's name stands for a hyphen.
    """
    pairs = {"class": style, **attributes} if style else attributes
    opening = "".join(f' {key.replace("_", "-")}="{_value(v)}"' for key, v in pairs.items())
    content = "".join(escape(as_text(child)) for child in children)
    return Markup(f"<{name}{opening}>{content}</{name}>")


def _value(value: str | float) -> str:
    return escape(as_text(value)) if isinstance(value, str) else f"{round(value, 1):g}"
