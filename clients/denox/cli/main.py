"""The entry point: parse the arguments, run the command, and turn errors into an exit status."""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from denox.cli.options.parser import Parser
from denox.cli.output.console import CommandError, ExitStatus, say, wants_tracebacks

# Each is a module of `commands` with a function add_parser(subparsers). That sets `args.run` to the
# function that runs the command and returns its exit status.
COMMANDS = (
    "init",
    "check",
    "evaluate",
    "solve",
    "explain",
    "pareto",
    "compare",
    "fit",
    "risk",
    "advance",
    "export",
    "jobs",
    "serve",
    "completion",
)

_EXIT_STATUSES = """exit status:
  0  a plan within its limits
  1  any other failure
  2  bad input
  3  no plan, or the evaluated plan breaks a limit"""


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # Starting a BLAS thread per core slows numpy's import, and nothing here uses them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports create many objects and no garbage. Collecting at the usual rate costs 5 % of a solve.
    # Only a server lives long enough for its garbage to matter.
    gc.set_threshold(100_000 if words[:1] == ["serve"] else 500_000)
    atexit.register(gc.freeze)  # skips the final collection, which would only delay the exit
    # Once glibc has freed a block of this size, it keeps smaller ones for reuse. Until then it asks
    # the system for fresh pages for every large array and message.
    bytes(8_000_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        # Import only the command that was named, so that it starts quickly.
        args = build_parser([word for word in words[:1] if word in COMMANDS]).parse_args(words)
        return int(args.run(args))
    except CommandError as error:
        for line in error.lines:
            say(line)
        return error.status
    except KeyboardInterrupt:
        say("denox: interrupted")
    except Exception as error:
        if wants_tracebacks():
            raise
        say(f"denox: {type(error).__name__}: {error} (DENOX_TRACEBACK=1 shows where)")
    return ExitStatus.FAILED


def build_parser(commands: Sequence[str] = ()) -> argparse.ArgumentParser:
    """The parser for these commands, or for all of them if none is named."""
    parser = Parser(
        prog="denox",
        description="Plan SCR catalyst work for a fleet, with proof that no plan is better.",
        epilog=_EXIT_STATUSES,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    parser.set_defaults(build_parser=build_parser)  # for completion, which needs every command
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in commands or COMMANDS:
        importlib.import_module(f"denox.cli.commands.{command}").add_parser(subparsers)
    return parser


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *unused: object, **also: object) -> None:
        from importlib.metadata import version  # slow to import

        print(f"denox {version('denox')}")
        parser.exit()
