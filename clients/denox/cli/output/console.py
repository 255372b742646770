"""Results to standard output, messages to standard error, and the exit status."""

import argparse
import contextlib
import os
import sys
from enum import IntEnum
from typing import TYPE_CHECKING, TextIO

from denox.cli.output.terminal import coloured, status_line

if TYPE_CHECKING:
    from google.protobuf.message import Message


class ExitStatus(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    NO_PLAN = 3


class CommandError(Exception):
    """Ends a command with these lines on standard error."""

    def __init__(self, status: ExitStatus, *lines: str) -> None:
        super().__init__(*lines)
        self.status = status
        self.lines = lines


def wants_tracebacks() -> bool:
    return bool(os.environ.get("DENOX_TRACEBACK"))


def say(line: str) -> None:
    from denox.report.text.layout import printable

    with contextlib.suppress(OSError):  # there is nowhere left to complain
        _write(sys.stderr, coloured(printable(line), sys.stderr))


def show(result: str, *, plain: bool = False) -> None:
    """`plain` is for text that is not a report, and so must get no colour."""
    try:
        _write(sys.stdout, result if plain else coloured(result, sys.stdout))
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        raise CommandError(ExitStatus.FAILED) from None
    except OSError as error:
        line = f"denox: cannot write the result: {error.strerror}"
        raise CommandError(ExitStatus.FAILED, line) from error


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the response as JSON")


def as_json(response: "Message", *, one_line: bool = False) -> str:
    from denox.cli.output.message_json import indented_json, one_line_json

    return one_line_json(response) if one_line else indented_json(response)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # closed before the start; print would fall back on standard output
        return
    try:
        with status_line.out_of_the_way():
            print(text, file=stream, flush=True)
    except OSError:
        # Python flushes again at exit, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
