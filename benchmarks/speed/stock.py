"""What it costs, in dollars and in seconds, to regenerate only the layers that a fleet owns."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.speed.bench import Bench
from benchmarks.speed.runs import RefusedError, Run, Turns, baseline, solve
from benchmarks.speed.verdicts import figure, verdict
from benchmarks.speed.whole_model import Row, rewrite

_GOAL_GAP = 0.005
_SIZES_MW = (150, 500)  # between the three warehouses
_NOTE = (
    "Each has five years of lookahead, which its cost includes. With stock, a pulled layer can be "
    "washed on site, or regenerated in 90 days at most twice. The warehouses are for plants below "
    f"{_SIZES_MW[0]} MW, below {_SIZES_MW[1]} MW, and the rest, and start empty. These are assumed."
)


def report(bench: Bench) -> str:
    name, plain = bench.fleet("medium")
    unlimited, shared, alone = (
        _changed(plain, bench.scratch / f"stock-{number}", *changes)
        for number, changes in enumerate([(), (own_layers, by_size), (own_layers,)])
    )
    goal = f"three warehouses, at `--gap {_GOAL_GAP}`"
    sides = {
        "regeneration without limit": partial(solve, bench, unlimited),
        goal: partial(solve, bench, shared, f"--gap={_GOAL_GAP}"),
        "three warehouses": partial(solve, bench, shared),
        "a warehouse for each plant": partial(solve, bench, alone),
    }
    turns = Turns()
    turns.take({"baseline": partial(baseline, bench, plain)}, 1)
    turns.take(sides, bench.rounds)
    allowed, rows = turns["baseline"].seconds, []
    for side in sides:
        try:
            rows.append([side, *_cells(turns[side], allowed, has_goal=side == goal)])
        except RefusedError as error:
            rows.append([side, "", "", "", "", bench.refuse(error)])
    titles = (name, "cost", "gap", "seconds", "against the baseline", "goal: at most 1")
    method = f"Times are medians of {bench.rounds}. The baseline takes {figure(allowed)} s"
    return f"{table(titles, rows)}\n\n{_NOTE} {method} on the plain fleet."


def _cells(run: Run, allowed_seconds: float, *, has_goal: bool) -> list[str]:
    usd, ratio = run.cost_usd + run.answer["plan"]["tail_usd"], run.seconds / allowed_seconds
    figures = f"${usd:,.0f}", f"{100 * run.answer['gap']:.3f} %", figure(run.seconds), figure(ratio)
    return [*figures, verdict(ratio <= 1) if has_goal else ""]


def _changed(folder: Path, copy: Path, *changes: Callable[[Path], None]) -> Path:
    shutil.copytree(folder, copy, dirs_exist_ok=True, copy_function=shutil.copyfile)
    rewrite(copy / "settings.csv", lambda rows: [*rows, {"name": "lookahead_years", "value": "5"}])
    for change in changes:
        change(copy)
    return copy


def own_layers(folder: Path) -> None:
    def linked(rows: list[Row]) -> list[Row]:
        new, regenerated, *cleaned = rows
        sent = regenerated | {"turnaround_days": "90"}
        return [
            new | {"leaves": "used once"},
            sent | {"uses": "used once", "leaves": "used twice"},
            sent | {"uses": "used twice", "catalyst": f"{regenerated['catalyst']} 2"},
            *(row | {"uses": "used once"} for row in cleaned),
        ]

    rewrite(folder / "catalysts.csv", linked)


def by_size(folder: Path) -> None:
    def with_module(row: Row) -> Row:
        size = sum(float(row["capacity_mw"]) >= mw for mw in _SIZES_MW)
        return row | {"module": ("small", "medium", "large")[size]}

    rewrite(folder / "plants.csv", lambda rows: [*map(with_module, rows)])
