"""denox solve: find the best plan for a fleet."""

import argparse

from denox.cli.commands import solving


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "solve",
        help="find the best plan for a fleet",
        description="Find the best plan for a fleet, and prove that none is better.",
    )
    solving.add_arguments(parser, "solve", out="the fleet with its new plan to this folder")
