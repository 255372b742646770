"""The options that name a server, and the client that is made from them."""

import argparse
import os
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from denox.cli.options.parser import origin
from denox.cli.output.console import CommandError, ExitStatus, say, wants_tracebacks

if TYPE_CHECKING:
    import logging

    from denox.client import Client, Problem
    from denox.files import SourceMap

# A refused field is traced to the option of the same name. These two have other names.
_OPTION_NAMES = {"options.solver.seconds": "solver_seconds", "token": "token_file"}
_MOST_TOKEN_BYTES = 65_536


def add_server_arguments(parser: argparse.ArgumentParser, *, required: bool) -> None:
    group = parser.add_argument_group("the server")
    default = "" if required else " (default: run everything in this process)"
    group.add_argument(
        "--server",
        type=_addresses,
        required=required,
        metavar="HOST:PORT",
        help=f"use this optimizer, or any of several with commas between{default}",
    )
    group.add_argument("--tls", action="store_true", help="use TLS, and trust public authorities")
    for flag, text in (
        ("--tls-ca", "use TLS, and trust the authorities in this PEM file"),
        ("--tls-cert", "use TLS, and present this certificate"),
        ("--tls-key", "the private key of --tls-cert"),
        ("--token-file", "send the bearer token in this file (default: that in DENOX_TOKEN)"),
    ):
        group.add_argument(flag, metavar="FILE", help=text)
    group.add_argument(
        "--retry",
        dest="retry_seconds",
        type=float,
        default=60,
        metavar="SECONDS",
        help="how long to keep trying a full or absent server (default: %(default)s)",
    )


@contextmanager
def connect(args: argparse.Namespace, sources: "SourceMap | None" = None) -> Iterator["Client"]:
    """Open a client whose errors end the command, and name the flag or the cell that is wrong."""
    import logging

    from denox.client import DenoxError, InvalidInputError

    if not wants_tracebacks():  # by default, the embedded services would log tracebacks

        class OneLineHandler(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                say(_without_traceback(record))

        logging.basicConfig(handlers=[OneLineHandler()])
    try:
        with _interrupt_on_sigterm(), _client(args) as client:
            yield client
    except InvalidInputError as error:
        lines = (_describe(problem, args, sources) for problem in error.problems)
        raise CommandError(ExitStatus.BAD_INPUT, *lines) from error
    except DenoxError as error:
        raise CommandError(ExitStatus.FAILED, f"denox: {error}") from error


def _client(args: argparse.Namespace) -> "Client":
    from denox.client import Client

    if args.server is None:
        return Client()
    return Client(
        args.server,
        tls=args.tls,
        tls_ca=args.tls_ca,
        tls_cert=args.tls_cert,
        tls_key=args.tls_key,
        token=_token(args),
        retry_seconds=args.retry_seconds,
    )


def _token(args: argparse.Namespace) -> str | None:
    if args.token_file is None:
        return os.environ.get("DENOX_TOKEN") or None
    try:
        with Path(args.token_file).open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(_MOST_TOKEN_BYTES)
    except OSError as error:  # The path is left out: it may be the token, given by mistake.
        line = f"{origin(args, '--token-file')}: The file cannot be read: {error.strerror}."
        raise CommandError(ExitStatus.BAD_INPUT, line) from None


@contextmanager
def _interrupt_on_sigterm() -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that no solver process or temporary folder is left behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _without_traceback(record: "logging.LogRecord") -> str:
    cause = f": {record.exc_info[1]!r} (DENOX_TRACEBACK=1 shows where)" if record.exc_info else ""
    return f"denox: {record.getMessage()}{cause}"


def _describe(problem: "Problem", args: argparse.Namespace, sources: "SourceMap | None") -> str:
    """The problem, after the flag, variable or cell that its value came from."""
    if problem.field == "token" and args.token_file is None:
        return f"DENOX_TOKEN: {problem.description}"
    name = problem.field.removeprefix("options.").removeprefix("solver.")
    if flag := args.flags.get(_OPTION_NAMES.get(problem.field, name)):
        return f"{origin(args, flag)}: {problem.description}"
    place = sources and sources.locate(problem.field)
    return f"{place}: {problem.description}" if place else str(problem)


def _addresses(text: str) -> str:
    for address in map(str.strip, text.split(",")):
        match = re.fullmatch(r"(?!https?://)[!-~]+:([0-9]{1,5})", address)
        if not match or not 0 < int(match[1]) < 2**16:
            raise argparse.ArgumentTypeError(f"must be HOST:PORT, not {address!r}")
    return text
