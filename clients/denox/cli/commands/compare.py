"""denox compare: show the current plan beside three optimized ones."""

import argparse

from denox.cli.commands import solving


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "compare",
        help="set the current plan beside least cost, most removal and the best at its cost",
        description="Show four plans, plant by plant: the current one, the most removal, the\n"
        "least cost, and the most removal at the current plan's cost. The fleet's\n"
        "own objective, budget and change penalty are set aside; other limits hold.",
    )
    out = "each plan as a fleet: DIR/current, DIR/least-cost, ..."
    solving.add_arguments(parser, "compare", out)
