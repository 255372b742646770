"""denox explain: what each piece of work is worth, what drives each plant, and a ton's cost."""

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
    from denox.v1.explanation_pb2 import ExplainResponse

_EPILOG = """\
The only method that explains is pricing. Where no limit or outage ties the
plants together, the gap is 0 by default."""


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "explain",
        help="say why the best plan is the plan",
        description="Find the best plan. Then say what the best plan without each piece of its\n"
        "work would cost, or which limit would break; which limit drives each plant;\n"
        "what each cap or budget of the fleet's periods costs; and what one\n"
        "more ton of NOx removed would cost.",
    )
    add_fleet_arguments(parser)
    add_solve_options(parser, trade_off=True)
    add_out_arguments(parser, "the fleet with the plan that is explained")
    add_report_argument(parser)
    parser.epilog = _EPILOG
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    loaded = load(args)
    check_out(args)
    check_report(args)
    bar = Bar(args.time_limit_seconds)
    bar.penalised = bool(loaded.fleet.settings.change_penalty_usd)
    with connect(args, loaded.sources) as client, bar.stoppable():
        response = client.explain(
            loaded.fleet, on_progress=bar.update, stop=bar.stop, **solve_options(args)
        )
    return present(args, loaded, response)


def present(args: argparse.Namespace, loaded: "LoadedFleet", response: "ExplainResponse") -> int:
    deliver(args, loaded, response, lambda: save_plan(args, loaded, response.best.plan))
    return ExitStatus.OK if response.best.HasField("plan") else ExitStatus.NO_PLAN
