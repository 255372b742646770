"""denox evaluate: score the plan that a fleet holds."""

import argparse

from denox.cli.commands import solving
from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.report import add_report_argument, check_report
from denox.cli.options.solve import add_events_argument


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "evaluate",
        help="score the plan that a fleet holds",
        description="Say what a fleet's current plan costs, and which limits it breaks.",
    )
    add_fleet_arguments(parser)
    add_events_argument(parser)
    add_report_argument(parser)
    parser.set_defaults(run=run, kind="evaluate", out=None)


def run(args: argparse.Namespace) -> int:
    loaded = load(args)
    check_report(args)
    with connect(args, loaded.sources) as client:
        response = client.evaluate(loaded.fleet, events=bool(args.events))
    return solving.present(args, loaded, response)
