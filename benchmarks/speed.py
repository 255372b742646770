"""Times the whole `denox solve` process beside the baseline MILP, one after the other."""

import argparse
import json
import os
import platform
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks import fleets
from benchmarks.baseline import SECONDS_PER_MODEL
from benchmarks.measure import measure

_ROW = "  {:<9} {:>9.2f} s {:>7,.0f} MB {:>16}  {}"


class BenchmarkError(Exception):
    """A run gave no result whose time is worth reporting."""


def time_denox(folder: Path, runs: int) -> float:
    """Prints its row, and returns the median seconds."""
    command = [sys.executable, "-m", "denox.cli", "solve", str(folder), "--json"]
    # The first run measures memory, and warms the file cache as a user's second run finds it.
    measured = []
    for run in range(runs + 1):
        result = measure(command, whole_tree=run == 0)
        if not result.output:
            raise BenchmarkError(f"denox failed: {result.errors.strip()}")
        response = json.loads(result.output)
        if response["status"].removeprefix("STATUS_") != "OPTIMAL":
            raise BenchmarkError(f"denox ended with {response['status']}, not OPTIMAL")
        measured.append(result)
    seconds = [result.seconds for result in measured[1:]]
    median, peak_mb = statistics.median(seconds), max(result.peak_mb for result in measured)
    note = f"OPTIMAL; median of {runs}, from {min(seconds):.2f} to {max(seconds):.2f} s"
    print(
        _ROW.format("denox", median, peak_mb, _usd(response["plan"]["cost_usd"]), note), flush=True
    )
    return median


def time_baseline(folder: Path, seconds_per_model: float) -> tuple[float, bool]:
    """Prints its row, and returns the seconds and whether it finished its proof."""
    limit = f"--seconds-per-model={seconds_per_model}"
    result = measure([sys.executable, "-m", "benchmarks.baseline", str(folder), limit])
    if result.code:
        raise BenchmarkError(f"no ratio: {result.errors.strip()}")
    answer = json.loads(result.output)
    note = f"{'proven' if answer['proven'] else 'stopped unproven'}, on its easier model; one run"
    print(_ROW.format("baseline", result.seconds, result.peak_mb, _usd(answer["cost_usd"]), note))
    return result.seconds, answer["proven"]


def compare(name: str, folder: Path, arguments: argparse.Namespace) -> bool:
    """False if either side failed."""
    print(f"\n{name}", flush=True)
    try:
        denox_seconds = time_denox(folder, arguments.runs)
        if not arguments.no_baseline:
            seconds, proven = time_baseline(folder, arguments.seconds_per_model)
            print(f"  ratio     {seconds / denox_seconds:>9.1f}{'' if proven else ' or more'}")
    except BenchmarkError as error:
        print(f"  {error}", file=sys.stderr)
        return False
    return True


def _usd(cost: float | None) -> str:
    return "no plan" if cost is None else f"${cost:,.0f}"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="default: a generated fleet")
    parser.add_argument("--runs", type=int, default=5, help="timed runs of denox; default: 5")
    parser.add_argument("--no-baseline", action="store_true", help="time denox alone")
    parser.add_argument(
        "--seconds-per-model",
        type=float,
        default=SECONDS_PER_MODEL,
        help="the baseline's limit for each plant and setpoint; default: %(default)s",
    )
    fleets.add_recipe_options(parser)
    return parser


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    recipe = fleets.recipe_from(parser, arguments)
    if not (arguments.runs > 0 and arguments.seconds_per_model > 0):
        parser.error("--runs and --seconds-per-model must be above 0")
    if arguments.folders and recipe != fleets.Recipe():
        parser.error("give either folders or the options of a generated fleet")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"load {os.getloadavg()[0]:.1f}, Python {platform.python_version()}"
    )
    if arguments.folders:
        done = [compare(str(folder), folder.resolve(), arguments) for folder in arguments.folders]
        return 0 if all(done) else 1
    with tempfile.TemporaryDirectory(prefix="denox-") as name:
        fleets.write_fleet(recipe, Path(name))
        return 0 if compare(f"{recipe} (all figures assumed)", Path(name), arguments) else 1


if __name__ == "__main__":
    sys.exit(main())
