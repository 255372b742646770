"""The end of a command that solves: --out, the printed result, and --report."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from denox.cli.options.report import reporting
from denox.cli.output.console import as_json, show

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.report.text.responses import Response


def deliver(
    args: argparse.Namespace,
    loaded: "LoadedFleet",
    response: "Response",
    save: Callable[[], None],
    text: Callable[[], str] | None = None,
) -> None:
    """A failure of one of the three costs neither of the others. `text` replaces the usual one."""
    with reporting(args, loaded, response):
        try:
            if args.out:
                save()
        finally:
            if args.json:
                show(as_json(response))
            else:
                from denox.report import report_text

                show(text() if text else report_text(loaded.fleet, response))
