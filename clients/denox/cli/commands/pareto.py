"""denox pareto: find the most NOx removed at each of several budgets."""

import argparse

from denox.cli.commands import solving
from denox.cli.options.fleet_input import load
from denox.cli.output.console import show


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "pareto",
        help="find the most NOx removed at each of several budgets",
        description="Find the most NOx removed at each of evenly spaced budgets. They take the\n"
        "place of the fleet's own objective and budget. Its change penalty is set\n"
        "aside too; its other limits hold.",
    )
    out = "each point's plan as a fleet: DIR/point-01, DIR/point-02, ..."
    solving.add_arguments(parser, "pareto", out)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Unlike the other commands that solve, print each point as soon as it is found."""
    from denox.report.text.trade_offs import FrontierReport

    loaded = load(args)
    report = FrontierReport(loaded.fleet)
    on_point = None if args.json else lambda point: show(report.row(point))
    response = solving.optimize(args, loaded, on_point=on_point)
    return solving.present(args, loaded, response, report.ending)
