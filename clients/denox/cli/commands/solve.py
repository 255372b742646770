"""denox solve: find the best plan for a fleet."""

import argparse
from typing import TYPE_CHECKING

from denox.cli.commands.solving import deliver
from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.out import add_out_arguments, check_out, save_plan
from denox.cli.options.report import add_report_argument, check_report
from denox.cli.options.solve import add_solve_options, solve_options
from denox.cli.output.console import ExitStatus
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.v1.solve_pb2 import SolveResponse


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "solve",
        help="find the best plan for a fleet",
        description="Find the best plan for a fleet, and prove that none is better.",
    )
    add_fleet_arguments(parser)
    add_solve_options(parser)
    add_out_arguments(parser, "the fleet with its new plan to this folder")
    add_report_argument(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    loaded = load(args)
    check_out(args)
    check_report(args)
    bar = Bar.of_one_solve(args.time_limit_seconds, args.gap)
    bar.penalised = bool(loaded.fleet.settings.change_penalty_usd)
    with connect(args, loaded.sources) as client, bar.stoppable():
        response = client.solve(
            loaded.fleet, on_progress=bar.update, stop=bar.stop, **solve_options(args)
        )
    return present(args, loaded, response)


def present(args: argparse.Namespace, loaded: "LoadedFleet", response: "SolveResponse") -> int:
    deliver(args, loaded, response, lambda: save_plan(args, loaded, response.plan))
    allowed = response.HasField("plan") and not response.plan.violations
    return ExitStatus.OK if allowed else ExitStatus.NO_PLAN
