"""denox pareto: the most NOx removed at each of several budgets."""

import argparse
from typing import TYPE_CHECKING

from denox.cli.commands.solving import deliver
from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.out import Variant, add_out_arguments, check_out, save_plans
from denox.cli.options.report import add_report_argument, check_report
from denox.cli.options.solve import add_solve_options, solve_options
from denox.cli.output.console import ExitStatus, show
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.report.text.frontier import FrontierReport
    from denox.v1.trade_offs_pb2 import ParetoResponse

NAME_PATTERN = r"point-[0-9]{2,3}"


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "pareto",
        help="find the most NOx removed at each of several budgets",
        description="Find the most NOx removed at each of evenly spaced budgets. They take the\n"
        "place of the fleet's own objective and budget. Its change penalty is set\n"
        "aside too; its other limits hold.",
    )
    add_fleet_arguments(parser)
    add_budget_arguments(parser)
    add_solve_options(parser, trade_off=True)
    add_out_arguments(parser, "each point's plan as a fleet: DIR/point-01, DIR/point-02, ...")
    add_report_argument(parser)
    parser.set_defaults(run=run)


def add_budget_arguments(parser: "argparse._ActionsContainer") -> None:
    for flag, kind, metavar, text in (
        ("--low", float, "USD", "the lowest budget (default: the cost of the cheapest plan)"),
        ("--high", float, "USD", "the highest budget (default: the cost of the most removal)"),
        ("--points", int, "N", "how many budgets, up to 200 (default: 10)"),
    ):
        parser.add_argument(flag, type=kind, metavar=metavar, help=text)


def run(args: argparse.Namespace) -> int:
    from denox.report.text.frontier import FrontierReport

    loaded, report = load(args), FrontierReport()
    check_out(args, NAME_PATTERN)
    check_report(args)
    bar = Bar(args.time_limit_seconds)
    with connect(args, loaded.sources) as client, bar.stoppable():
        response = client.pareto(
            loaded.fleet,
            low_usd=args.low,
            high_usd=args.high,
            points=args.points,
            on_point=None if args.json else lambda point: show(report.row(point)),
            on_progress=bar.update,
            stop=bar.stop,
            **solve_options(args),
        )
    return present(args, loaded, response, report)


def present(
    args: argparse.Namespace,
    loaded: "LoadedFleet",
    response: "ParetoResponse",
    report: "FrontierReport",
) -> int:
    from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL

    digits = max(2, len(str(len(response.points))))
    variants = {
        f"point-{point.index + 1:0{digits}}": Variant(
            point.plan, OBJECTIVE_MAX_REMOVAL, point.budget_usd
        )
        for point in response.points
        if point.HasField("plan")
    }
    deliver(
        args,
        loaded,
        response,
        save=lambda: save_plans(args, loaded, variants, NAME_PATTERN),
        text=lambda: report.ending(loaded.fleet, response),
    )
    return ExitStatus.OK if variants else ExitStatus.NO_PLAN
