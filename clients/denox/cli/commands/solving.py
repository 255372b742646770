"""The steps that solve, explain, pareto and compare share, and that jobs wait repeats for them.

`args.kind` names the command. It is also the name of the client's method, and of a job's result.
"""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.out import add_out_arguments, check_out, plans_to_save, save_plans
from denox.cli.options.report import add_report_argument, check_report, writing_report
from denox.cli.options.solve import add_solve_options, solve_options
from denox.cli.output.console import ExitStatus, say, show
from denox.cli.output.message_json import as_json
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.v1.fleet_pb2 import Fleet


def add_arguments(parser: argparse.ArgumentParser, kind: str, out: str) -> None:
    """Make the parser that of a command that solves. `out` says what its --out writes."""
    add_fleet_arguments(parser)
    add_solve_options(parser, kind)
    add_out_arguments(parser, out)
    add_report_argument(parser)
    parser.set_defaults(run=run, kind=kind)


def run(args: argparse.Namespace) -> int:
    loaded = load(args)
    return present(args, loaded, optimize(args, loaded))


def optimize(args: argparse.Namespace, loaded: "LoadedFleet", **extra: object) -> Any:
    """Call the optimizer under a progress bar, and return its response."""
    limit_seconds = args.time_limit_seconds
    bar = Bar.of_one_solve(limit_seconds, args.gap) if args.kind == "solve" else Bar(limit_seconds)
    prepare(args, loaded.fleet, bar)
    with connect(args, loaded.sources) as client, bar.stoppable():
        return getattr(client, args.kind)(
            loaded.fleet, on_progress=bar.update, stop=bar.stop, **solve_options(args), **extra
        )


def prepare(args: argparse.Namespace, fleet: "Fleet", bar: Bar) -> None:
    """Before a long wait, refuse a bad --out or --report, and tell the bar what it will show."""
    check_out(args)
    check_report(args)
    bar.penalised = args.kind in ("solve", "explain") and bool(fleet.settings.change_penalty_usd)
    bar.has_tail = bool(fleet.settings.lookahead_years)


def present(
    args: argparse.Namespace,
    loaded: "LoadedFleet",
    response: Any,
    text_of: Callable[["Fleet", Any], str] | None = None,
) -> int:
    """Write --out, print the result and write --report. If one fails, the others are still done.

    Returns the exit status. `text_of` replaces the usual text report.
    """
    plans = plans_to_save(args.kind, response)
    with writing_report(args, loaded, response):
        try:
            if args.out:
                save_plans(args, loaded, plans, response)
        finally:
            if args.json:
                show(as_json(response))
            else:
                from denox.report import report_text

                show((text_of or report_text)(loaded.fleet, response))
    if getattr(args, "events", False) and response.plan.plants:
        from denox.report.view.plan import NO_EVENTS, has_events

        if not has_events(response.plan):
            say(f"warning: {NO_EVENTS}")
    return ExitStatus.OK if plans else ExitStatus.NO_PLAN
