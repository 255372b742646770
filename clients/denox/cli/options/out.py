"""--out: its path is checked before the work starts, and is written whole after it."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from denox.cli.options.fleet_input import nonblank_path
from denox.cli.output.console import CommandError, ExitStatus, say

if TYPE_CHECKING:
    from denox.files import LoadedFleet, Notes
    from denox.v1.fleet_pb2 import Fleet, Objective
    from denox.v1.plan_pb2 import Plan

# For each command that writes several fleets, a regular expression that matches their names.
NAME_PATTERNS = {
    "pareto": r"point-[0-9]{2,3}",
    "compare": "current|most-removal|least-cost|most-removal-at-current-cost",
}
_MOST_FILES_NAMED = 4


class SavedPlan(NamedTuple):
    """A plan, and the settings under which it is the best. With no objective, the fleet's stay."""

    plan: "Plan"
    objective: "Objective | None" = None
    budget_usd: float | None = None


def add_out_arguments(parser: argparse.ArgumentParser, what: str) -> None:
    text = f"write {what}; a PATH that ends in .xlsx or .json gives files of that kind instead"
    parser.add_argument("--out", type=nonblank_path, metavar="PATH", help=text)
    parser.add_argument("--force", action="store_true", help="let --out replace a fleet's files")


def check_out(args: argparse.Namespace) -> None:
    from denox.files.write.destination import check_destination

    if args.out:
        pattern = NAME_PATTERNS.get(getattr(args, "kind", ""))
        with writing(args.out):
            check_destination(args.out, overwrite=args.force, name_pattern=pattern)


def plans_to_save(kind: str, response: Any) -> dict[str, SavedPlan]:
    """The plans of a command's response, by name. It is empty if none is within the limits."""
    from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MIN_COST

    if kind == "pareto":
        digits = max(2, len(str(len(response.points))))
        return {
            f"point-{p.index + 1:0{digits}}": SavedPlan(p.plan, OBJECTIVE_MAX_REMOVAL, p.budget_usd)
            for p in response.points
            if p.HasField("plan")
        }
    if kind == "compare":
        current = response.current_plan
        solved = {
            "most-removal": SavedPlan(response.most_removal.plan, OBJECTIVE_MAX_REMOVAL),
            "least-cost": SavedPlan(response.least_cost.plan, OBJECTIVE_MIN_COST),
            "most-removal-at-current-cost": SavedPlan(
                response.most_removal_at_current_cost.plan, OBJECTIVE_MAX_REMOVAL, current.cost_usd
            ),
        }
        found = {name: saved for name, saved in solved.items() if saved.plan.plants}
        return found and {"current": SavedPlan(current), **found}
    plan = response.best.plan if kind == "explain" else response.plan
    return {"plan": SavedPlan(plan)} if plan.plants and not plan.violations else {}


def why_no_plan(kind: str, response: Any) -> str:
    """Why a response has no plan to save. Only a proof may say that there is none."""
    from denox.v1.solve_pb2 import STATUS_INFEASIBLE, STOP_REASON_FINISHED

    if kind in ("compare", "explain"):
        response = response.least_cost if kind == "compare" else response.best
    if response.status == STATUS_INFEASIBLE:
        return "There is no plan within the limits"
    if kind == "solve" and response.stop_reason == STOP_REASON_FINISHED:
        return "No plan was found that meets all that was asked"  # such as a cutoff
    return "No plan within the limits was found yet"


def save_plans(
    args: argparse.Namespace, loaded: "LoadedFleet", plans: Mapping[str, SavedPlan], response: Any
) -> None:
    """Write each plan as a fleet. A command that finds one plan writes it at --out itself."""
    from denox.files.formats.paths import file_form
    from denox.files.write.destination import member_file
    from denox.files.write.writer import write_fleets
    from denox.report.view.words import counted

    if not plans:
        say(f"{why_no_plan(args.kind, response)}, so nothing was written to {args.out}")
        return
    if not (pattern := NAME_PATTERNS.get(args.kind)):
        _save_fleet(args, *_with_plan(loaded, plans["plan"], args.out), "the plan")
        return
    fleets = {name: _with_plan(loaded, saved, name) for name, saved in plans.items()}
    with writing(args.out):
        write_fleets(fleets, args.out, overwrite=args.force, name_pattern=pattern)
    _warn_of_lost_columns(args.out, loaded.notes)
    files = [str(member_file(args.out, name)) for name in fleets if file_form(args.out)]
    if len(files) > _MOST_FILES_NAMED:
        files[1:-1] = ["..."]
    say(f"Wrote {counted(len(fleets), 'plan')} to {', '.join(files) or args.out}")


@contextmanager
def saving_fleet(
    args: argparse.Namespace, fleet: "Fleet", notes: "Notes", what: str
) -> Iterator[None]:
    """Write the fleet after the block, which prints the result, even if that printing fails."""
    try:
        yield
    finally:
        if args.out:
            _save_fleet(args, fleet, notes, what)
        else:
            say(f"Give --out to write {what}.")


@contextmanager
def writing(out: str, flag: str = "--out") -> Iterator[None]:
    """Turn a refused path or a failed write into an error that names the flag."""
    from denox.files import FleetFileError

    try:
        yield
    except FleetFileError as error:
        raise CommandError(ExitStatus.BAD_INPUT, f"{flag} {error}") from error
    except OSError as error:
        line = f"{flag} {out}: It cannot be written: {error.strerror}."
        raise CommandError(ExitStatus.FAILED, line) from error


def _save_fleet(args: argparse.Namespace, fleet: "Fleet", notes: "Notes", what: str) -> None:
    from denox.files import write_fleet

    with writing(args.out):
        write_fleet(fleet, args.out, overwrite=args.force, notes=notes)
    _warn_of_lost_columns(args.out, notes)
    say(f"Wrote {what} to {args.out}")


def _warn_of_lost_columns(out: str, notes: "Notes") -> None:
    from denox.files.formats.paths import file_form

    if file_form(out) == ".json" and notes.has_columns():
        lost = "your own columns or for marks of assumed figures"
        say(f"warning: {out}: JSON has no place for {lost}, so they are left out.")


def _with_plan(loaded: "LoadedFleet", saved: SavedPlan, name: str) -> tuple["Fleet", "Notes"]:
    """The fleet with this plan as its current one, and the user's own columns moved to match."""
    from denox.files import apply_plan, left_behind, move_notes

    fleet = apply_plan(loaded.fleet, saved.plan)
    if saved.objective is not None:
        fleet.settings.objective = saved.objective
        fleet.settings.ClearField("budget_usd")
        fleet.settings.ClearField("change_penalty_usd")
        if saved.budget_usd is not None:
            fleet.settings.budget_usd = saved.budget_usd
    for line in left_behind(loaded.notes, loaded.fleet, saved.plan):
        say(f"warning: {name}: {line}")
    return fleet, move_notes(loaded.notes, loaded.fleet, saved.plan)
