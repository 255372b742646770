"""The options of the commands that solve. Each is stored under the client's keyword for it."""

import argparse
from typing import Any

METHODS = {
    "pricing": "the default and the one to use: any objective, any limit, large fleets",
    "sgo": "scores every schedule, then chooses: any objective, but few outages",
    "relaxed": "a quick bound on cost; its plan may miss the average removal",
    "single-cut": "least cost; rules out one schedule a round",
    "multi-cut": "least cost; rules out all catalysts on the same dates and slots",
    "average-rp": "single-cut, with a row on average reactor potential",
    "lifted-cut": "least cost; rules out whole families of schedules a round",
}
_METHODS_FOR_REMOVAL = ("pricing", "sgo")

# The help for each numeric flag, by the flag and its metavar. N takes a whole number.
_GOALS = {
    "--gap SHARE": "stop once a plan is proven within this share of the best (default: 1e-4)",
    "--time-limit SECONDS": "stop after this long in all, with the best so far (default: no limit)",
    "--confidence PERCENT": (
        "look for a plan in which each plant holds its limits this often, from 50 to 99.9"
    ),
}
_BUDGETS = {
    "--low USD": "the lowest budget (default: the cost of the cheapest plan)",
    "--high USD": "the highest budget (default: the cost of the most removal)",
    "--points N": "how many budgets, up to 200 (default: 10)",
}
_SOLVER_SETTINGS = {
    "--cutoff VALUE": "look only for plans better than this, in the objective's units",
    "--integer-tolerance X": "a variable this near a whole number counts as one",
    "--solver-seconds SECONDS": "the most time for one run of the solver",
    "--max-nodes N": "the most branch-and-bound nodes in one run of the solver",
    "--cut-depth N": "CBC: make cutting planes only at multiples of this depth",
    "--cut-passes N": "CBC: passes of cutting planes at the root",
    "--strong-branching N": "CBC: candidates for strong branching",
}
# These flags leave out the unit that ends the client's keyword.
_UNITS = {"--time-limit": "_seconds", "--confidence": "_pct", "--low": "_usd", "--high": "_usd"}
# The options that only one command takes, by keyword. The other commands solve several times, for
# removal as well as for cost, so a cutoff or a confidence would have no one meaning for them.
ONLY_FOR = {
    **dict.fromkeys(("low_usd", "high_usd", "points"), "pareto"),
    **dict.fromkeys(("cutoff", "confidence_pct", "events"), "solve"),
}


def add_solve_options(parser: argparse.ArgumentParser, kind: str | None = None) -> None:
    """Add the options of one command. Without `kind`, add those of them all, for jobs submit."""
    can_solve = kind in (None, "solve")
    methods = METHODS if can_solve else _METHODS_FOR_REMOVAL
    parser.epilog = "methods:" + "".join(f"\n  {name:<12}{METHODS[name]}" for name in methods)
    text = "how to solve; see below (default: pricing)"
    parser.add_argument("--method", choices=METHODS, metavar="METHOD", help=text)
    budgets = parser.add_argument_group("the budgets of pareto")
    solver = parser.add_argument_group("the solver within a method")
    text = "for integer programs; default: cbc"
    solver.add_argument("--solver", choices=("cbc", "highs"), help=text)
    for group, flags in ((parser, _GOALS), (budgets, _BUDGETS), (solver, _SOLVER_SETTINGS)):
        for usage, text in flags.items():
            (flag, metavar), name = usage.split(), _keyword(usage)
            if kind is None or ONLY_FOR.get(name, kind) == kind:
                number = int if metavar == "N" else float
                group.add_argument(flag, dest=name, type=number, metavar=metavar, help=text)
    if can_solve:
        add_events_argument(parser)


def add_events_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--events",
        action="store_true",
        default=None,  # like the other options that are not given, so that it is not passed on
        help="list each plant's history by date: outages, work, periods, slip at its limit, "
        "limits broken and retirement",
    )


def solve_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keyword arguments for the client."""
    names = "method", "solver", "events", *map(_keyword, _GOALS | _BUDGETS | _SOLVER_SETTINGS)
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def _keyword(usage: str) -> str:
    flag = usage.split()[0]
    return flag.removeprefix("--").replace("-", "_") + _UNITS.get(flag, "")
