"""Prints results to standard output and messages to standard error, and defines exit statuses."""

import argparse
import contextlib
import os
import sys
from enum import IntEnum
from typing import TextIO

from denox.cli.output.terminal import coloured, status_line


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
    """Print a message on standard error, with any control characters escaped."""
    from denox.report.view.words import printable

    with contextlib.suppress(OSError):  # a failure of standard error cannot be reported anywhere
        _write(sys.stderr, coloured(printable(line), sys.stderr))


def show(result: str, *, plain: bool = False) -> None:
    """Print a result on standard output. `plain` turns colour off, for text that is no report."""
    try:
        _write(sys.stdout, result if plain else coloured(result, sys.stdout))
    except BrokenPipeError:  # the reader, such as head, has stopped reading: end quietly
        raise CommandError(ExitStatus.FAILED) from None
    except OSError as error:
        line = f"denox: cannot write the result: {error.strerror}"
        raise CommandError(ExitStatus.FAILED, line) from error


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the response as JSON")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # it was closed at start-up, and print would use standard output instead
        return
    try:
        with status_line.out_of_the_way():
            print(text, file=stream, flush=True)
    except OSError:
        # Python flushes again at exit, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
