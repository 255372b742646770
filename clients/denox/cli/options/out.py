"""--out: refused before the work starts, and written whole after it."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from denox.cli.options.fleet_input import folder
from denox.cli.output.console import CommandError, ExitStatus, say

if TYPE_CHECKING:
    from denox.files import LoadedFleet, Notes
    from denox.v1.fleet_pb2 import Fleet, Objective
    from denox.v1.plan_pb2 import Plan

_FILES_NAMED = 4


class Variant(NamedTuple):
    """A plan, and the settings under which it is the best. With no objective, the fleet's own."""

    plan: "Plan"
    objective: "Objective | None" = None
    budget_usd: float | None = None


def add_out_arguments(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--out",
        type=folder,
        metavar="PATH",
        help=f"write {what}; a PATH that ends in .xlsx or .json gives files of that kind instead",
    )
    parser.add_argument("--force", action="store_true", help="let --out replace a fleet's files")


def check_out(args: argparse.Namespace, name_pattern: str | None = None) -> None:
    """`name_pattern` is for a command that writes a set of fleets, and matches their names."""
    from denox.files.write.destination import check_destination

    if args.out:
        with writing(args.out):
            check_destination(args.out, overwrite=args.force, name_pattern=name_pattern)


def save_plan(args: argparse.Namespace, loaded: "LoadedFleet", plan: "Plan") -> None:
    from denox.files import write_fleet

    if not plan.plants or plan.violations:
        say(f"There is no plan within the limits, so nothing was written to {args.out}")
        return
    fleet, notes = _planned(loaded, Variant(plan), args.out)
    with writing(args.out):
        write_fleet(fleet, args.out, overwrite=args.force, notes=notes)
    _warn_of_lost_columns(args.out, notes)
    say(f"Wrote the plan to {args.out}")


def save_plans(
    args: argparse.Namespace,
    loaded: "LoadedFleet",
    variants: Mapping[str, Variant],
    name_pattern: str,
) -> None:
    from denox.files.formats.paths import file_form
    from denox.files.write.destination import member_file
    from denox.files.write.writer import write_fleets
    from denox.report.text.layout import counted

    if not variants:
        say(f"There is no plan, so nothing was written to {args.out}")
        return
    fleets = {name: _planned(loaded, variant, name) for name, variant in variants.items()}
    with writing(args.out):
        write_fleets(fleets, args.out, overwrite=args.force, name_pattern=name_pattern)
    _warn_of_lost_columns(args.out, loaded.notes)
    place = args.out
    if file_form(args.out):
        files = [str(member_file(args.out, name)) for name in fleets]
        place = ", ".join(files if len(files) <= _FILES_NAMED else [files[0], "...", files[-1]])
    say(f"Wrote {counted(len(fleets), 'plan')} to {place}")


@contextmanager
def saving_fleet(
    args: argparse.Namespace, fleet: "Fleet", notes: "Notes", what: str
) -> Iterator[None]:
    """Writes it after the block, so a folder that cannot be written does not cost the result."""
    from denox.files import write_fleet

    try:
        yield
    finally:  # nor does a reader that stops early cost the folder
        if args.out:
            with writing(args.out):
                write_fleet(fleet, args.out, overwrite=args.force, notes=notes)
            _warn_of_lost_columns(args.out, notes)
        say(f"Wrote {what} to {args.out}" if args.out else f"Give --out to write {what}.")


def _warn_of_lost_columns(out: str, notes: "Notes") -> None:
    from denox.files.formats.paths import file_form

    if file_form(out) == ".json" and notes.has_columns():
        lost = "your own columns or for marks of assumed figures"
        say(f"warning: {out}: JSON has no place for {lost}, so they are left out.")


@contextmanager
def writing(out: str, flag: str = "--out") -> Iterator[None]:
    from denox.files import FleetFileError

    try:
        yield
    except FleetFileError as error:
        raise CommandError(ExitStatus.BAD_INPUT, f"{flag} {error}") from error
    except OSError as error:
        line = f"{flag} {out}: It cannot be written: {error.strerror}."
        raise CommandError(ExitStatus.FAILED, line) from error


def _planned(loaded: "LoadedFleet", variant: Variant, name: str) -> tuple["Fleet", "Notes"]:
    from denox.files import apply_plan, left_behind, move_notes

    fleet = apply_plan(loaded.fleet, variant.plan)
    if variant.objective is not None:
        fleet.settings.objective = variant.objective
        fleet.settings.ClearField("budget_usd")
        fleet.settings.ClearField("change_penalty_usd")
        if variant.budget_usd is not None:
            fleet.settings.budget_usd = variant.budget_usd
    for line in left_behind(loaded.notes, loaded.fleet, variant.plan):
        say(f"warning: {name}: {line}")
    return fleet, move_notes(loaded.notes, loaded.fleet, variant.plan)
