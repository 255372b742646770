"""What the commands that take a fleet share: their options, and errors in the user's terms."""

import argparse
import re
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from denox.cli.output import CommandError, ExitStatus, say, wants_tracebacks
from denox.cli.solve_options import FLAGS_BY_FIELD

if TYPE_CHECKING:
    import logging

    from denox.client import Client, Problem
    from denox.files import Fault, LoadedFleet, SourceMap

_OPTIONS = {  # by the path of the request's field that each fills
    "low_usd": "--low",
    "high_usd": "--high",
    "points": "--points",
    "format": "--format",
    **FLAGS_BY_FIELD,
}


def add_fleet_arguments(parser: argparse.ArgumentParser, *, json: bool = True) -> None:
    parser.add_argument("fleet", type=folder, metavar="FLEET", help="a folder of five CSV files")
    parser.add_argument(
        "--set",
        type=_setting,
        action="append",
        default=[],
        dest="overrides",
        metavar="NAME=VALUE",
        help="override a row of settings.csv, or clear it with NAME=; may be repeated",
    )
    if json:
        parser.add_argument("--json", action="store_true", help="print the response as JSON")
    parser.add_argument(
        "--server",
        type=_address,
        metavar="HOST:PORT",
        help="use this optimizer (default: run everything in this process)",
    )


def folder(text: str) -> str:
    if not text:  # an unset shell variable must not mean the current folder
        raise argparse.ArgumentTypeError("must name a folder, not be blank")
    return text


def load(args: argparse.Namespace) -> "LoadedFleet":
    from denox.files import FleetFileError, load_fleet

    try:
        loaded = load_fleet(args.fleet, dict(args.overrides))
    except FleetFileError as error:
        _warn(error.warnings)
        raise CommandError(ExitStatus.BAD_INPUT, *map(str, error.faults)) from error
    _warn(loaded.warnings)
    return loaded


@contextmanager
def connect(args: argparse.Namespace, sources: "SourceMap") -> Iterator["Client"]:
    """A client whose errors end the command, with fields named by file, row and column."""
    import logging

    from denox.client import Client, DenoxError, InvalidInputError

    if not wants_tracebacks():  # the embedded services would log them to standard error
        handler = logging.StreamHandler()
        handler.addFilter(_without_traceback)
        logging.basicConfig(handlers=[handler], format="denox: %(message)s")
    try:
        with _interrupt_on_sigterm(), Client(args.server) as client:
            yield client
    except InvalidInputError as error:
        lines = (_describe(problem, sources) for problem in error.problems)
        raise CommandError(ExitStatus.BAD_INPUT, *lines) from error
    except DenoxError as error:
        raise CommandError(ExitStatus.FAILED, f"denox: {error}") from error


@contextmanager
def _interrupt_on_sigterm() -> Iterator[None]:
    """Unwind as for Ctrl-C, so that no solver process or temporary folder is left behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _without_traceback(record: "logging.LogRecord") -> bool:
    from denox.report import printable

    cause = f": {record.exc_info[1]!r} (DENOX_TRACEBACK=1 shows where)" if record.exc_info else ""
    record.msg, record.args, record.exc_info = printable(record.getMessage() + cause), None, None
    return True


def _describe(problem: "Problem", sources: "SourceMap") -> str:
    place = _OPTIONS.get(problem.field) or sources.locate(problem.field)
    return f"{place}: {problem.description}" if place else str(problem)


def _warn(warnings: Iterable["Fault"]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, not {text!r}")
    return name.strip(), value


def _address(text: str) -> str:
    match = re.fullmatch(r"[!-~]+:([0-9]{1,5})", text)
    if not match or not 0 < int(match[1]) < 2**16 or text.startswith(("http://", "https://")):
        raise argparse.ArgumentTypeError(f"must be HOST:PORT, not {text!r}")
    return text
