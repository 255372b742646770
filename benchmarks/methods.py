"""Runs every method on the six-plant example and on a generated fleet, and prints the tables."""

import argparse
import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks import fleets
from benchmarks.markdown import hardware, heading, row
from benchmarks.measure import DENOX, REPOSITORY, drop_user_variables, measure
from denox.cli.options.solve import METHODS

_EXAMPLE = REPOSITORY / "examples" / "six-plant"
_TITLES = ("method", "status", "cost", "bound", "seconds", "rounds", "cuts", "candidates scored")
_REFUSED = 2  # the command's exit status


def print_table(title: str, folder: Path, methods: Sequence[str], seconds: float) -> bool:
    """Time one run of each method. Returns False if one fails; refusing a fleet is no failure."""
    print(f"\n### {title}, at most {seconds:g} s a method\n")
    print(heading(_TITLES, text_columns=2))
    notes, all_ran = [], True
    for method in methods:
        options = [f"--method={method}", f"--time-limit={seconds}", "--json"]
        run = measure([*DENOX, "solve", str(folder), *options])
        if run.output:
            _print_row([f"`{method}`", *_cells(run.output, run.seconds)])
            continue
        outcome = "refused" if run.code == _REFUSED else "failed"
        all_ran &= run.code == _REFUSED
        _print_row([f"`{method}`", outcome, "", "", f"{run.seconds:,.2f}", "", "", ""])
        notes.append(f"- `{method}` {outcome}: {' '.join(run.errors.split())}")
    if notes:
        print("", *notes, sep="\n")
    return all_ran


def _cells(output: str, seconds: float) -> list[str]:
    response = json.loads(output)
    plan, counts = response.get("plan", {}), response["statistics"]
    status = response["status"].removeprefix("STATUS_")
    if (stop := response["stop_reason"].removeprefix("STOP_REASON_")) != "FINISHED":
        status += f", {stop.lower().replace('_', ' ')}"
    if plan.get("violations"):
        status += ", its plan breaks limits"
    dollars = [
        f"${usd:,.0f}" if usd else "" for usd in (plan.get("cost_usd"), response.get("bound"))
    ]
    work = [f"{int(counts[name]):,}" for name in ("rounds", "cuts", "candidates_scored")]
    return [status, *dollars, f"{seconds:,.2f}", *work]


def _print_row(cells: Sequence[str]) -> None:
    print(row(cells), flush=True)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.methods", description=__doc__)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    for flag, seconds, fleet in (
        ("--time-limit", 30, "the generated fleet"),
        ("--example-time-limit", 600, "the example"),
    ):
        text = f"seconds for each method on {fleet}; default: %(default)s"
        parser.add_argument(flag, type=float, default=seconds, metavar="SECONDS", help=text)
    fleets.add_recipe_options(parser)
    return parser


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    recipe, methods = fleets.recipe_from(parser, arguments), arguments.methods
    if not all(0 < s <= 1e9 for s in (arguments.time_limit, arguments.example_time_limit)):
        parser.error("a time limit must be above 0, and at most 1e9")
    drop_user_variables()
    print(hardware())
    done = print_table("examples/six-plant", _EXAMPLE, methods, arguments.example_time_limit)
    with tempfile.TemporaryDirectory(prefix="denox-") as name:
        fleets.write_fleet(recipe, Path(name))
        title = f"{recipe} (all figures assumed)".capitalize()
        done &= print_table(title, Path(name), methods, arguments.time_limit)
    return 0 if done else 1


if __name__ == "__main__":
    sys.exit(main())
