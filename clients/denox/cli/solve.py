"""denox solve: find the best plan for a folder."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from denox.cli.fleet_input import add_fleet_arguments, connect, folder, load
from denox.cli.output import CommandError, ExitStatus, as_json, say, show
from denox.v1 import solve_pb2

if TYPE_CHECKING:
    from denox.files import LoadedFleet

_METHODS = [
    name.removeprefix("METHOD_").lower().replace("_", "-")
    for name, number in solve_pb2.Method.items()
    if number
]


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "solve",
        help="find the best plan for a fleet folder",
        description="Find the best plan for a fleet folder, and prove that none is better.",
    )
    add_fleet_arguments(parser)
    parser.add_argument("--method", choices=_METHODS, help="how to solve (default: pricing)")
    parser.add_argument(
        "--gap",
        type=float,
        metavar="SHARE",
        help="stop once the plan is proven within this share of the best (default: 1e-4)",
    )
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop after this long, with the best plan so far (default: no limit)",
    )
    parser.add_argument(
        "--out", type=folder, metavar="DIR", help="write the fleet with its new plan to this folder"
    )
    parser.add_argument("--force", action="store_true", help="let --out replace a fleet's files")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.files import check_destination
    from denox.report import solution_text

    loaded = load(args)
    if args.out:
        with _writing(args.out):
            check_destination(args.out, overwrite=args.force)
    with connect(args, loaded.sources) as client:
        response = client.solve(
            loaded.fleet, method=args.method, gap=args.gap, time_limit_seconds=args.time_limit
        )
    try:
        if args.out:
            _save(loaded, response, args.out, args.force)
    finally:  # a folder that cannot be written must not cost the user the result
        show(as_json(response) if args.json else solution_text(loaded.fleet, response))
    return ExitStatus.OK if response.HasField("plan") else ExitStatus.NO_PLAN


def _save(loaded: "LoadedFleet", response: solve_pb2.SolveResponse, out: str, force: bool) -> None:
    from denox.files import apply_plan, write_fleet

    if not response.HasField("plan"):
        say(f"There is no plan, so nothing was written to {out}")
        return
    with _writing(out):
        write_fleet(apply_plan(loaded.fleet, response.plan), out, force, notes=loaded.notes)
    say(f"Wrote the plan to {out}")


@contextmanager
def _writing(out: str) -> Iterator[None]:
    from denox.files import FleetFileError

    try:
        yield
    except FleetFileError as error:
        raise CommandError(ExitStatus.BAD_INPUT, f"--out {error}") from error
    except OSError as error:
        line = f"--out {out}: It cannot be written: {error.strerror}."
        raise CommandError(ExitStatus.FAILED, line) from error
