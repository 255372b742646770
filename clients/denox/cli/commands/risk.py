"""denox risk: run the plan that a fleet holds through sampled scenarios."""

import argparse

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.output.console import ExitStatus, show
from denox.cli.output.message_json import as_json


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "risk",
        help="estimate how likely a fleet's plan is to break its limits",
        description="Run a fleet's current plan under uncertain decay, operating hours and outage\n"
        "delays. Say how often it breaks each limit, and how far its cost spreads.",
    )
    add_fleet_arguments(parser)
    parser.add_argument(
        "--samples", type=int, metavar="N", help="how many scenarios to draw (default: 10000)"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="seeds the draws (default: %(default)s)"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.report.text.risk import risk_text

    loaded = load(args)
    with connect(args, loaded.sources) as client:
        response = client.risk(loaded.fleet, samples=args.samples, seed=args.seed)
    show(as_json(response) if args.json else risk_text(loaded.fleet, response, args.seed))
    return ExitStatus.OK
