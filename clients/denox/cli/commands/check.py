"""denox check: list every problem in a fleet's files at once."""

import argparse
from typing import TYPE_CHECKING

from denox.cli.options.fleet_input import add_file_arguments, conventions
from denox.cli.output.console import ExitStatus, show

if TYPE_CHECKING:
    from denox.files import Fault, LoadedFleet
    from denox.files.lint.inspection import Inspection

MAX_LISTED = 10_000  # the most errors that are listed, and the most warnings


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "check",
        help="list every problem in a fleet's files",
        description="List every error and every implausible figure in a fleet's files, each\n"
        "with its place and the likely fix. Nothing is solved or changed.",
        epilog="The exit status is 2 if there is an error, and 0 if there are only warnings.",
    )
    add_file_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the problems as JSON")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.api.validate.requests import fleet_problems
    from denox.files.lint.inspection import Inspection, inspect
    from denox.files.read.reader import load_partial_fleet

    loaded = load_partial_fleet(args.fleet, dict(args.overrides), conventions(args), MAX_LISTED)
    # Run the services' checks in this process, because a server's error lists only a few problems.
    problems = fleet_problems(loaded.fleet, MAX_LISTED + 1)
    found = inspect(loaded, problems)
    is_complete = max(len(problems), len(found.errors), len(found.warnings)) <= MAX_LISTED
    found = Inspection(found.errors[:MAX_LISTED], found.warnings[:MAX_LISTED])
    show((_as_json if args.json else _as_text)(loaded, found, is_complete))
    return ExitStatus.BAD_INPUT if found.errors else ExitStatus.OK


def _as_text(loaded: "LoadedFleet", found: "Inspection", is_complete: bool) -> str:
    from denox.report.view.words import counted, printable

    lines = [f"error: {fault}" for fault in found.errors]
    lines += [f"warning: {fault}" for fault in found.warnings]
    if not is_complete:
        lines.append(f"The list stops at {MAX_LISTED:,}. Fix these, and check again.")
    counts = f"{counted(len(found.errors), 'error')}, {counted(len(found.warnings), 'warning')}."
    if not found.errors:
        fleet = loaded.fleet
        outages = counted(sum(len(plant.outages) for plant in fleet.plants), "outage")
        horizon = f"from {fleet.settings.horizon_start} to {fleet.settings.horizon_end}"
        counts += f" Read {counted(len(fleet.plants), 'plant')} and {outages}, to plan {horizon}."
    lines.append(counts)
    if not found.errors and (optional := _optional_counts(loaded)):
        lines.append(f"Also read: {', '.join(optional)}.")
    if assumed := loaded.notes.count_assumed():
        lines.append(f"Still marked as assumed: {counted(assumed, 'figure')}.")
    return "\n".join(map(printable, lines))


def _optional_counts(loaded: "LoadedFleet") -> list[str]:
    from denox.report.view.words import counted

    fleet, plants = loaded.fleet, loaded.fleet.plants
    counts = {
        "period": len(fleet.periods) + sum(len(plant.periods) for plant in plants),
        "load band": len(fleet.loads) + sum(len(plant.loads) for plant in plants),
        "quote": sum(len(plant.quotes) for plant in plants),
        "stock row": len(fleet.stock) + sum(len(plant.stock) for plant in plants),
        "curve": len(fleet.curves),
        "sample": sum(len(slot.samples) for plant in plants for slot in plant.slots),
        "reading": sum(len(plant.readings) for plant in plants),
    }
    return [counted(count, noun) for noun, count in counts.items() if count]


def _as_json(loaded: "LoadedFleet", found: "Inspection", is_complete: bool) -> str:
    import json

    def entry(fault: "Fault") -> dict[str, object]:
        return fault.location._asdict() | {"message": fault.description}

    document = {
        "errors": list(map(entry, found.errors)),
        "warnings": list(map(entry, found.warnings)),
        "complete": is_complete,
        "assumed_figures": loaded.notes.count_assumed(),
    }
    return json.dumps(document, indent=2)
