"""denox init: write a commented fleet to start from."""

import argparse
from datetime import date
from pathlib import Path

from denox.cli.options import fleet_input
from denox.cli.options.fleet_input import nonblank_path
from denox.cli.options.out import writing
from denox.cli.options.parser import origin
from denox.cli.output.console import CommandError, ExitStatus, show

_GUIDE = "columns.txt"
_YEARS = range(1950, 2900)
_MOST_YEARS = 40

_EPILOG = """\
units.csv has a row for each unit, and may add the columns operating_pct and station:
  name,capacity_mw,heat_rate_btu_per_kwh,inlet_nox_lb_per_mmbtu
  North 1,600,10000,0.35"""


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "init",
        help="write a fleet to start from",
        description="Write a commented fleet that solves as it stands. Given a list of units,\n"
        "size a first estimate for them. Every assumed figure is marked.",
        epilog=_EPILOG,
    )
    parser.add_argument(
        "path", type=nonblank_path, metavar="PATH", help="a folder or an .xlsx workbook"
    )
    parser.add_argument(
        "--units",
        type=nonblank_path,
        metavar="FILE",
        help="a CSV or .xlsx list: name, MW, heat rate and inlet NOx",
    )
    parser.add_argument(
        "--first-year",
        type=int,
        metavar="YEAR",
        help="the first year planned (default: next year)",
    )
    parser.add_argument(
        "--years", type=int, default=10, metavar="N", help="how many years to plan (default: 10)"
    )
    parser.add_argument("--force", action="store_true", help="replace a fleet that is at PATH")
    fleet_input.add_convention_arguments(parser, dates=False)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    import shlex

    from denox.api.validate.requests import fleet_problems
    from denox.files import write_fleet
    from denox.files.formats.paths import file_form
    from denox.files.schema.glossary import columns_text
    from denox.files.schema.tables import OPTIONAL_SCHEMAS, PERIODS, REMARK
    from denox.files.template.estimate import estimate_fleet
    from denox.files.template.unit_list import read_units
    from denox.files.write.destination import write_file
    from denox.report.view.words import counted, printable

    form, units = file_form(args.path), None
    if form == ".json":
        why = "JSON has no place to mark assumed figures. Name a folder or an .xlsx workbook."
        raise CommandError(ExitStatus.BAD_INPUT, f"{args.path}: {why}")
    year = date.today().year + 1 if args.first_year is None else args.first_year
    if year not in _YEARS:
        why = f"{year} is not from {_YEARS[0]} to {_YEARS[-1]}."
        raise CommandError(ExitStatus.BAD_INPUT, f"{origin(args, '--first-year')}: {why}")
    if not 1 <= args.years <= _MOST_YEARS:
        why = f"{args.years} is not from 1 to {_MOST_YEARS}."
        raise CommandError(ExitStatus.BAD_INPUT, f"{origin(args, '--years')}: {why}")
    if args.units is not None:
        with fleet_input.reading():
            units, warnings = read_units(args.units, fleet_input.conventions(args))
        fleet_input.warn(warnings)
    fleet, notes = estimate_fleet(units, year, args.years)
    if problems := fleet_problems(fleet):  # too many units, or too long a name
        raise CommandError(ExitStatus.BAD_INPUT, *(f"{args.units}: {why}" for _, why in problems))
    # A workbook gets a sheet for each optional table, and a folder the one for yearly permits.
    # An empty table is written only if it has a column of notes.
    for schema in OPTIONAL_SCHEMAS if form else (PERIODS,):
        notes.keep_columns(schema, {0: REMARK})
    guide = Path(args.path, _GUIDE)
    with writing(args.path, "denox init"):
        write_fleet(fleet, args.path, overwrite=args.force, notes=notes)
        if not form and not guide.exists():
            write_file(guide, columns_text().encode())
    path = shlex.quote(args.path)
    lines = (
        f"Wrote {counted(len(fleet.plants), 'plant')} to {args.path}, with an assumed plan.",
        f'{notes.count_assumed():,} figures are assumed. The column "assumed" names them'
        + (", and they are yellow." if form else f"; {_GUIDE} explains each column."),
        "Replace them with your own before you rely on a result.",
        "Optional: periods (yearly permits, caps, budgets), loads, quotes, stock, curves, "
        "samples and readings.",
        "Their sheets may stay empty." if form else f"{_GUIDE} shows their files.",
        f"Next: denox check {path}, then denox solve {path}",
    )
    show("\n".join(map(printable, lines)))
    return ExitStatus.OK
