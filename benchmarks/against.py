"""Times `denox solve` in this installation and in another one, such as the last release.

The two run in turns, as whole processes. A fleet gets a ratio only if both prove the same cost.
"""

import argparse
import math
import shutil
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markdown import hardware, table
from benchmarks.measure import drop_user_variables
from benchmarks.speed.bench import Bench, Sizes
from benchmarks.speed.runs import RefusedError, Run, Turns, answered, proven

# The console script, so that both installations start in the same way.
THIS = Path(sys.executable).with_name("denox")
_TITLES = ("fleet", "cost", "this", "the other", "ratio", "this, peak", "the other, peak")
_ACCURACY = 1e-6  # the relative accuracy that the API promises for a plan's figures


def cells(bench: Bench, turns: Turns) -> list[str]:
    """One fleet's figures, or the reason why its times cannot be compared."""
    try:
        this, other = turns["this"], turns["other"]
        # Two optimal plans may differ in cost by as much as the gap that either has left.
        gap = max(run.answer.get("gap", 0) for run in (this, other))
        if not math.isclose(this.cost_usd, other.cost_usd, rel_tol=gap + _ACCURACY):
            raise RefusedError(f"the costs differ: ${this.cost_usd:,.0f}, ${other.cost_usd:,.0f}")
    except RefusedError as error:
        return [bench.refuse(error), "", "", "", "", ""]
    return [
        f"${this.cost_usd:,.0f}",
        *(f"{run.seconds:.2f} s" for run in (this, other)),
        f"{this.seconds / other.seconds:.2f}",
        *(f"{run.peak_mb:,.0f} MB" for run in (this, other)),
    ]


def _solve(bench: Bench, command: Path, fleet: Path) -> Run:
    return proven(answered(bench, [str(command), "solve", str(fleet), "--json"]))


def take_turns(bench: Bench, other: Path, fleet: Path) -> Turns:
    commands = {"this": THIS, "other": other}
    sides = {name: partial(_solve, bench, command, fleet) for name, command in commands.items()}
    Turns().take(sides, 1)  # an untimed round fills the file cache and compiles the bytecode
    turns = Turns()
    turns.take(sides, bench.rounds)
    return turns


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    add = parser.add_argument
    add("other", type=Path, metavar="OTHER_DENOX", help="the other installation's denox command")
    add("fleets", nargs="*", type=Path, metavar="FLEET", help="default: 246 generated plants")
    add("--runs", type=int, default=11, help="of each installation; default: %(default)s")
    args = parser.parse_intermixed_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    for command in (THIS, other := args.other.absolute()):
        if not shutil.which(command):
            parser.error(f"{command} is not a command that can be run")
    drop_user_variables()
    with TemporaryDirectory(prefix="denox-") as scratch:
        bench = Bench(Sizes(), args.runs, Path(scratch), patience_seconds=math.inf)
        fleets = [(str(fleet), fleet.resolve()) for fleet in args.fleets] or [bench.fleet("large")]
        rows = [[name, *cells(bench, take_turns(bench, other, fleet))] for name, fleet in fleets]
    print(f"{table(_TITLES, rows)}\n\nTimes are medians of {args.runs}, on {hardware()}.")
    return 1 if bench.refusals else 0


if __name__ == "__main__":
    sys.exit(main())
