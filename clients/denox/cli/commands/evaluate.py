"""denox evaluate: score the plan that a fleet holds."""

import argparse

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.report import add_report_argument, check_report, reporting
from denox.cli.output.console import ExitStatus, as_json, show


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "evaluate",
        help="score the plan that a fleet holds",
        description="Say what a fleet's current plan costs, and which limits it breaks.",
    )
    add_fleet_arguments(parser)
    add_report_argument(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.report import report_text

    loaded = load(args)
    check_report(args)
    with connect(args, loaded.sources) as client:
        response = client.evaluate(loaded.fleet)
    with reporting(args, loaded, response):
        show(as_json(response) if args.json else report_text(loaded.fleet, response))
    return ExitStatus.NO_PLAN if response.plan.violations else ExitStatus.OK
