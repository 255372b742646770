"""A result as one self-contained HTML page. See docs/guide/report.md."""

import base64
import hashlib
from importlib.resources import files

from markupsafe import Markup

from denox.client import Client
from denox.report.html.markup import render
from denox.report.html.sections import SECTIONS
from denox.report.view.model import report_model
from denox.report.view.responses import Response, check_is_response
from denox.v1.fleet_pb2 import Fleet

__all__ = ["report_page"]


def report_page(
    client: Client,
    fleet: Fleet,
    response: Response,
    name: str = "Fleet",
    *,
    assumed_figures: int = 0,
) -> str:
    """The page for a response of evaluate, solve, explain, pareto or compare.

    The client is used to evaluate the plans for their traces and events. `assumed_figures` is how
    many figures the files mark as assumed.
    """
    check_is_response(response)
    report = report_model(client, fleet, response)
    style = (files("denox.report.html") / "templates" / "page.css").read_text(encoding="utf-8")
    # The page's Content-Security-Policy allows only the style sheet with this hash.
    digest = hashlib.sha256(style.encode()).digest()
    css = {"style": Markup(style), "style_hash": base64.b64encode(digest).decode()}
    sections = [section for write in SECTIONS if (section := write(report))]
    heading = {"name": name, "assumed": assumed_figures}
    return str(render("page", report=report, sections=sections, **heading, **css))
