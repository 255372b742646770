"""The FLEET argument, the options for reading its files, and the reading itself."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from denox.cli.options.connection import add_server_arguments
from denox.cli.output.console import CommandError, ExitStatus, add_json_argument, say

if TYPE_CHECKING:
    from denox.files import Conventions, Fault, LoadedFleet

_MOST_WARNINGS = 5  # about implausible figures; denox check lists them all


def add_fleet_arguments(
    parser: argparse.ArgumentParser, *, json: bool = True, needs_server: bool = False
) -> None:
    add_file_arguments(parser)
    if json:
        add_json_argument(parser)
    add_server_arguments(parser, required=needs_server)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "fleet",
        type=nonblank_path,
        metavar="FLEET",
        help="a folder of CSV files, an .xlsx workbook or a .json file",
    )
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        dest="overrides",
        metavar="NAME=VALUE",
        help="override a row of settings.csv, or clear it with NAME=; may be repeated",
    )
    add_convention_arguments(parser)


def add_convention_arguments(parser: argparse.ArgumentParser, *, dates: bool = True) -> None:
    parser.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the files' decimal mark, if they do not show it",
    )
    if dates:
        parser.add_argument(
            "--date-order",
            choices=("dmy", "mdy", "ymd"),
            help="the order of day, month and year, if the files do not show it",
        )
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page of files that are not Unicode: cp1250, ...",
    )


def nonblank_path(text: str) -> str:
    if not text:  # an unset shell variable must not mean the current folder
        raise argparse.ArgumentTypeError("must name a folder or a file, not be blank")
    return text


def conventions(args: argparse.Namespace) -> "Conventions":
    from denox.files import Conventions

    return Conventions(args.decimal, getattr(args, "date_order", None), args.encoding)


def load(args: argparse.Namespace) -> "LoadedFleet":
    from denox.files import load_fleet
    from denox.files.lint.inspection import implausible

    with reading():
        loaded = load_fleet(args.fleet, dict(args.overrides), conventions(args))
    warn(loaded.warnings)
    unusual = list(islice(implausible(loaded), _MOST_WARNINGS + 1))
    # If the fleet will be refused, warnings would bury its errors. With a server they are printed
    # anyway, because finding that out would import the services' checks.
    if unusual and (args.server or not _will_be_refused(loaded)):
        warn(unusual[:_MOST_WARNINGS])
        if len(unusual) > _MOST_WARNINGS:
            say("warning: More figures are unusual. denox check lists them all.")
    return loaded


def _will_be_refused(loaded: "LoadedFleet") -> bool:
    from denox.api.validate.requests import fleet_problems

    return bool(fleet_problems(loaded.fleet, 1))


@contextmanager
def reading() -> Iterator[None]:
    """End the command with the errors of any file that the block cannot read."""
    from denox.files import FleetFileError

    try:
        yield
    except FleetFileError as error:
        warn(error.warnings)
        raise CommandError(ExitStatus.BAD_INPUT, *map(str, error.faults)) from error


def warn(warnings: Iterable["Fault"]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, not {text!r}")
    return name.strip(), value
