"""--report: its path is checked before the work starts, and is written after the result."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from denox.cli.options.connection import connect
from denox.cli.options.out import writing
from denox.cli.output.console import CommandError, ExitStatus, say

if TYPE_CHECKING:
    from denox.files import LoadedFleet
    from denox.report.view.responses import Response


class _OneOfEachKind(argparse.Action):
    """Keeps the last page and the last workbook that are named."""

    def __call__(self, _: Any, namespace: Any, path: Any, flag: str | None = None) -> None:
        others = (
            each for each in namespace.report or () if _is_workbook(each) != _is_workbook(path)
        )
        namespace.report = [*others, path]


def add_report_argument(parser: argparse.ArgumentParser) -> None:
    text = (
        "also write a report: FILE.html has charts and opens offline, and FILE.xlsx has the budget "
        "and the orders; give the option twice for both"
    )
    parser.add_argument("--report", type=_named, action=_OneOfEachKind, metavar="FILE", help=text)


def check_report(args: argparse.Namespace) -> None:
    for path in args.report or ():
        _check(path, args.out)


def _check(path: str, out: str | None) -> None:
    from denox.files.write.destination import check_file

    file = Path(path)
    if out and os.path.realpath(out) == os.path.realpath(file):
        raise _refusal(file, "--out names the same place.")
    with writing(path, "--report"):
        if file.is_file() and file.stat().st_size and not _is_report(file):
            saved = ", or it has been edited" * _is_workbook(path)
            reason = f"It is not a report of denox{saved}, so it is kept. Name another file."
            raise _refusal(file, reason)
        # Missing folders are allowed, so that the report can go into the new folder of --out.
        missing = [folder for folder in file.parents if not folder.exists()]
        check_file(missing[-1] if missing else file, overwrite=True)


@contextmanager
def writing_report(
    args: argparse.Namespace, loaded: "LoadedFleet", response: "Response"
) -> Iterator[None]:
    """Write the reports after the block, which prints the result. No failure stops the rest."""
    errors = []
    try:
        yield
    except CommandError as error:
        errors.append(error)
    for path in args.report or ():
        try:
            _write(path, args, loaded, response)
        except CommandError as error:
            errors.append(error)
    if errors:
        lines = (line for error in errors for line in error.lines)
        raise CommandError(errors[0].status, *lines) from errors[0]


def _write(
    path: str, args: argparse.Namespace, loaded: "LoadedFleet", response: "Response"
) -> None:
    from denox.files.write.destination import write_file
    from denox.report.errors import NoPlanError

    name = Path(os.path.realpath(args.fleet)).name if "fleet" in args else f"Job {args.job_id}"
    try:
        with connect(args, loaded.sources) as client:
            assumed = loaded.notes.count_assumed()
            data = _maker(path)(client, loaded.fleet, response, name, assumed_figures=assumed)
    except NoPlanError:
        kept = " That file is from an earlier run." * Path(path).exists()
        say(f"There is no plan to budget from, so nothing was written to {path}.{kept}")
        return
    except CommandError as error:
        line = f"--report {path}: It was not written, because its plans could not be traced."
        raise CommandError(ExitStatus.FAILED, *error.lines, line) from error
    _check(path, args.out)  # again, because another file may have taken the name during the solve
    with writing(path, "--report"):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        write_file(path, data.encode() if isinstance(data, str) else data, overwrite=True)
    say(f"Wrote the {'workbook' if _is_workbook(path) else 'report'} to {path}")


def _maker(path: str) -> Callable[..., str | bytes]:
    if _is_workbook(path):
        from denox.report.workbook import report_workbook

        return report_workbook
    from denox.report.page import report_page

    return report_page


def _is_report(file: Path) -> bool:
    if _is_workbook(file.name):
        from denox.report.workbook.marker import is_unedited_report

        return is_unedited_report(file)
    with file.open("rb") as page:
        return b'<meta name="generator" content="denox">' in page.read(256)


def _is_workbook(path: str) -> bool:
    return path.lower().endswith(".xlsx")


def _refusal(file: Path, reason: str) -> CommandError:
    return CommandError(ExitStatus.BAD_INPUT, f"--report {file}: {reason}")


def _named(text: str) -> str:
    if not text.lower().endswith((".html", ".htm", ".xlsx")):
        raise argparse.ArgumentTypeError(
            f"must name a file that ends in .html or .xlsx, not {text!r}"
        )
    return text
