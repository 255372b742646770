"""Times the user's own fleets with denox and with the baseline."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.speed.bench import Bench
from benchmarks.speed.runs import RefusedError, Turns, baseline, solve
from benchmarks.speed.verdicts import figure


def report(bench: Bench, folders: Sequence[Path], *, with_baseline: bool) -> str:
    rows = [[str(folder), *_cells(bench, folder.resolve(), with_baseline)] for folder in folders]
    note = f"denox: the median of {bench.rounds}, proven optimal. The baseline: one run."
    return f"{table(('fleet', 'denox', 'peak MB', 'cost', 'baseline', 'ratio'), rows)}\n\n{note}"


def _cells(bench: Bench, folder: Path, with_baseline: bool) -> list[str]:
    turns = Turns()
    turns.take({"denox": partial(solve, bench, folder)}, bench.rounds)
    try:
        ours = turns["denox"]
    except RefusedError as error:
        return [bench.refuse(error), "", "", "", ""]
    cells = [f"{figure(ours.seconds)} s", f"{ours.peak_mb:,.0f}", f"${ours.cost_usd:,.0f}"]
    if not with_baseline:
        return [*cells, "", ""]
    try:
        seconds = baseline(bench, folder).seconds
    except RefusedError as error:
        return [*cells, bench.refuse(error), ""]
    return [*cells, f"{figure(seconds)} s", figure(seconds / ours.seconds)]
