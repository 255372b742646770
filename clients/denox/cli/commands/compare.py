"""denox compare: the current plan beside three others."""

import argparse
from typing import TYPE_CHECKING

from denox.cli.commands.solving import deliver
from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.out import Variant, add_out_arguments, check_out, save_plans
from denox.cli.options.report import add_report_argument, check_report
from denox.cli.options.solve import add_solve_options, solve_options
from denox.cli.output.console import ExitStatus
from denox.cli.output.progress import Bar

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.v1.trade_offs_pb2 import CompareResponse

NAME_PATTERN = "current|most-removal|least-cost|most-removal-at-current-cost"


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "compare",
        help="set the current plan beside least cost, most removal and the best at its cost",
        description="Show four plans, plant by plant: the current one, the most removal, the\n"
        "least cost, and the most removal at the current plan's cost. The fleet's\n"
        "own objective, budget and change penalty are set aside; other limits hold.",
    )
    add_fleet_arguments(parser)
    add_solve_options(parser, trade_off=True)
    add_out_arguments(parser, "each plan as a fleet: DIR/current, DIR/least-cost, ...")
    add_report_argument(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    loaded = load(args)
    check_out(args, NAME_PATTERN)
    check_report(args)
    bar = Bar(args.time_limit_seconds)
    with connect(args, loaded.sources) as client, bar.stoppable():
        response = client.compare(
            loaded.fleet, on_progress=bar.update, stop=bar.stop, **solve_options(args)
        )
    return present(args, loaded, response)


def present(args: argparse.Namespace, loaded: "LoadedFleet", response: "CompareResponse") -> int:
    from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST

    current = response.current_plan
    solved = {
        "most-removal": Variant(response.most_removal.plan, OBJECTIVE_MAX_REMOVAL),
        "least-cost": Variant(response.least_cost.plan, OBJECTIVE_MIN_COST),
        "most-removal-at-current-cost": Variant(
            response.most_removal_at_current_cost.plan, OBJECTIVE_MAX_REMOVAL, current.cost_usd
        ),
    }
    found = {name: variant for name, variant in solved.items() if variant.plan.plants}
    variants = found and {"current": Variant(current), **found}
    deliver(args, loaded, response, lambda: save_plans(args, loaded, variants, NAME_PATTERN))
    return ExitStatus.OK if found else ExitStatus.NO_PLAN
