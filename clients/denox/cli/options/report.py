"""--report: its path is checked before the work starts, and is written after the result."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from denox.cli.options.connection import connect
from denox.cli.options.out import writing
from denox.cli.output.console import CommandError, ExitStatus, say

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.report.view.responses import Response


def add_report_argument(parser: argparse.ArgumentParser) -> None:
    text = "also write a report with charts, as one file that opens offline"
    parser.add_argument("--report", type=_page, metavar="FILE.html", help=text)


def check_report(args: argparse.Namespace) -> None:
    if not args.report:
        return
    from denox.files.write.destination import check_file

    file = Path(args.report)
    if args.out and Path(args.out).absolute() == file.absolute():
        raise _refusal(file, "--out names the same place.")
    with writing(args.report, "--report"):
        if file.is_file() and not _is_report(file):
            raise _refusal(file, "It is not a report of denox, so it is kept. Name another file.")
        # Missing folders are allowed, so that the report can go into the new folder of --out.
        missing = [folder for folder in file.parents if not folder.exists()]
        check_file(missing[-1] if missing else file, overwrite=True)


@contextmanager
def writing_report(
    args: argparse.Namespace, loaded: "LoadedFleet", response: "Response"
) -> Iterator[None]:
    """Write the report after the block, which prints the result, even if that printing fails."""
    try:
        yield
    except CommandError as first:
        try:
            _write(args, loaded, response)
        except CommandError as second:
            raise CommandError(first.status, *first.lines, *second.lines) from first
        raise
    _write(args, loaded, response)


def _write(args: argparse.Namespace, loaded: "LoadedFleet", response: "Response") -> None:
    if not args.report:
        return
    from denox.files.write.destination import write_file
    from denox.report.page import report_page

    name = Path(os.path.realpath(args.fleet)).name if "fleet" in args else f"Job {args.job_id}"
    try:
        with connect(args, loaded.sources) as client:
            assumed = loaded.notes.count_assumed()
            page = report_page(client, loaded.fleet, response, name, assumed_figures=assumed)
    except CommandError as error:
        line = f"--report {args.report}: It was not written, because its plans could not be traced."
        raise CommandError(ExitStatus.FAILED, *error.lines, line) from error
    check_report(args)  # again, because another file may have taken the name during the solve
    with writing(args.report, "--report"):
        Path(args.report).parent.mkdir(parents=True, exist_ok=True)
        write_file(args.report, page.encode(), overwrite=True)
    say(f"Wrote the report to {args.report}")


def _is_report(file: Path) -> bool:
    with file.open("rb") as page:
        start = page.read(256)
    return not start or b'<meta name="generator" content="denox">' in start


def _refusal(file: Path, reason: str) -> CommandError:
    return CommandError(ExitStatus.BAD_INPUT, f"--report {file}: {reason}")


def _page(text: str) -> str:
    if not text.lower().endswith((".html", ".htm")):
        raise argparse.ArgumentTypeError(f"must name a file that ends in .html, not {text!r}")
    return text
