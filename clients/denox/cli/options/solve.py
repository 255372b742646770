"""The options of every command that solves."""

import argparse
from typing import TYPE_CHECKING, NamedTuple, cast

if TYPE_CHECKING:
    from denox.client import Options

METHODS = {
    "pricing": "the default and the one to use: any objective, any limit, large fleets",
    "sgo": "scores every schedule, then chooses: any objective, but few outages",
    "relaxed": "a quick bound on cost; its plan may miss the average removal",
    "single-cut": "least cost; rules out one schedule a round",
    "multi-cut": "least cost; rules out all catalysts on the same dates and slots",
    "average-rp": "single-cut, with a row on average reactor potential",
    "lifted-cut": "least cost; rules out whole families of schedules a round",
}
_FOR_REMOVAL = ("pricing", "sgo")


class _Flag(NamedTuple):
    flag: str
    field: str  # within the request's options
    kind: type
    metavar: str
    help: str


# By the client's name for each.
_STOPS = {
    "gap": _Flag(
        "--gap",
        "gap",
        float,
        "SHARE",
        "stop once a plan is proven within this share of the best (default: 1e-4)",
    ),
    "time_limit_seconds": _Flag(
        "--time-limit",
        "time_limit_seconds",
        float,
        "SECONDS",
        "stop after this long in all, with the best so far (default: no limit)",
    ),
    "confidence_pct": _Flag(
        "--confidence",
        "confidence_pct",
        float,
        "PERCENT",
        "look for a plan in which each plant holds its limits this often, from 50 to 99.9",
    ),
}
_SETTINGS = {
    name: _Flag(f"--{name.replace('_', '-')}", f"solver.{name.removeprefix('solver_')}", *rest)
    for name, rest in {
        "cutoff": (
            float,
            "VALUE",
            "look only for plans better than this, in the objective's units",
        ),
        "integer_tolerance": (float, "X", "a variable this near a whole number counts as one"),
        "solver_seconds": (float, "SECONDS", "the most time for one run of the solver"),
        "max_nodes": (int, "N", "the most branch-and-bound nodes in one run of the solver"),
        "cut_depth": (int, "N", "CBC: make cutting planes only at multiples of this depth"),
        "cut_passes": (int, "N", "CBC: passes of cutting planes at the root"),
        "strong_branching": (int, "N", "CBC: candidates for strong branching"),
    }.items()
}
FLAGS_BY_FIELD = {
    "options.method": "--method",
    "options.solver.solver": "--solver",
    **{f"options.{flag.field}": flag.flag for flag in (_STOPS | _SETTINGS).values()},
}


def add_solve_options(parser: argparse.ArgumentParser, *, trade_off: bool = False) -> None:
    """A trade-off takes several solves, for removal too, so it has no cutoff and no confidence."""
    served = _FOR_REMOVAL if trade_off else METHODS
    guide = "".join(f"\n  {name:<12}{METHODS[name]}" for name in served)
    parser.epilog = f"methods:{guide}"
    parser.add_argument(
        "--method",
        choices=METHODS,
        metavar="METHOD",
        help="how to solve; see below (default: pricing)",
    )
    solver = parser.add_argument_group("the solver within a method")
    solver.add_argument(
        "--solver", choices=("cbc", "highs"), help="default: cbc; highs needs denox[highs]"
    )
    for group, flags in ((parser, _STOPS), (solver, _SETTINGS)):
        for name, (flag, _, kind, metavar, text) in flags.items():
            if not (trade_off and name in ("cutoff", "confidence_pct")):
                group.add_argument(flag, dest=name, type=kind, metavar=metavar, help=text)


def solve_options(args: argparse.Namespace) -> "Options":
    names = ("method", "solver", *_STOPS, *_SETTINGS)
    return cast("Options", {name: getattr(args, name, None) for name in names})
