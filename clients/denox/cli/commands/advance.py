"""denox advance: roll a fleet forward to a later date."""

import argparse
from typing import TYPE_CHECKING

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import (
    add_fleet_arguments,
    conventions,
    load,
    nonblank_path,
    reading,
    warn,
)
from denox.cli.options.out import add_out_arguments, check_out, saving_fleet
from denox.cli.output.console import ExitStatus, say, show
from denox.cli.output.message_json import as_json

if TYPE_CHECKING:
    from denox.files.notes import Notes
    from denox.v1.fleet_pb2 import Fleet


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "advance",
        help="roll a fleet forward to a later date",
        description="Give the fleet as of a later date: its plan so far is done, its layers have "
        "aged, and its warehouses, budgets and caps hold what is left. The rest of the plan is "
        "kept.",
    )
    add_fleet_arguments(parser)
    parser.add_argument(
        "--to", dest="to_date", required=True, metavar="DATE", help="the new start, as YYYY-MM-DD"
    )
    parser.add_argument("--horizon-end", metavar="DATE", help="the new end (default: it stays)")
    parser.add_argument(
        "--hours",
        type=nonblank_path,
        metavar="FILE",
        help="a CSV file or workbook with the columns plant and operating_hours: how long each "
        "really ran from the old start to the new one (default: as planned)",
    )
    add_out_arguments(parser, "the advanced fleet to this folder")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.files.read.hours import read_hours
    from denox.report.text.advance import advance_text

    loaded, hours = load(args), None
    if args.hours:
        with reading():
            hours, warnings = read_hours(args.hours, loaded.sources, conventions(args))
        warn(warnings)
    check_out(args)
    with connect(args, loaded.sources) as client:
        response = client.advance(
            loaded.fleet, args.to_date, horizon_end=args.horizon_end, operating_hours=hours
        )
    if args.out and loaded.notes.has_columns():
        say(f"warning: {args.out}: Your notes on rows that are removed are not kept.")
    notes = _with_arrivals(loaded.notes, loaded.fleet, response.fleet.settings.horizon_start)
    with saving_fleet(args, response.fleet, notes, "the advanced fleet"):
        show(as_json(response) if args.json else advance_text(response))
    return ExitStatus.OK


def _with_arrivals(notes: "Notes", old: "Fleet", to_date: str) -> "Notes":
    """The sets that have arrived become one row with no date, which takes the first row's notes."""
    from denox.files.schema.tables import STOCK

    rows = [(row.module, row) for row in old.stock]
    rows += [(plant.plant, row) for plant in old.plants for row in plant.stock]
    firsts: dict[tuple[str, str], str] = {}
    for owner, row in sorted(rows, key=lambda each: each[1].from_date):
        if row.from_date < to_date:
            firsts.setdefault((owner, row.item), row.from_date)
    return notes.moved(STOCK, {(*key, day): (*key, "") for key, day in firsts.items()})
