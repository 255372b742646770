"""Makes HTML from a template, with all text escaped."""

from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from denox.report.html.elements import as_text, element
from denox.report.html.tables import table_element
from denox.report.html.typesetting import typeset
from denox.report.view.words import counted, dollars, given, number, signed


class Section(NamedTuple):
    anchor: str
    title: str
    body: Markup
    is_of_plan: bool = False  # so that its heading says if the plan is not the answer


_TEMPLATES = Environment(
    loader=PackageLoader("denox.report.html"),
    autoescape=True,
    finalize=as_text,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    extensions=["jinja2.ext.do"],
)
_TEMPLATES.filters.update(dollars=dollars, counted=counted, number=number, given=given)
_TEMPLATES.filters.update(pct="{:.1f} %".format, signed=signed, typeset=typeset)
_TEMPLATES.globals.update(element=element, table_element=table_element)
_TEMPLATES.globals.update(ui=_TEMPLATES.get_template("macros.html").module)


def render(template: str, **values: object) -> Markup:
    return Markup(_TEMPLATES.get_template(f"{template}.html").render(values))
