"""Fleets with many more schedules than usual, each under a time limit."""

from dataclasses import replace
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.measure import DENOX
from benchmarks.speed.bench import Bench, size_of
from benchmarks.speed.runs import RefusedError, answered


def report(bench: Bench) -> str:
    usual = bench.sizes.medium
    recipes = {
        "outages twice a year": replace(usual, outages_per_year=2),
        "five slots": replace(usual, slots=5),
        "six slots": replace(usual, slots=6),
        "six catalysts": replace(usual, catalysts=6),
        "two layers an outage": replace(usual, layers_per_outage=2),
    }
    rows = [[name, *_cells(bench, bench.generated(recipe))] for name, recipe in recipes.items()]
    titles = (size_of(usual), "status", "gap", "seconds", "peak MB")
    note = f"One run each, for least cost, with `--time-limit {bench.sizes.variant_seconds:g}`."
    return f"{table(titles, rows, text_columns=2)}\n\n{note}"


def _cells(bench: Bench, folder: Path) -> list[str]:
    limit = f"--time-limit={bench.sizes.variant_seconds}"
    try:
        run = answered(bench, [*DENOX, "solve", str(folder), "--json", limit])
    except RefusedError as error:
        return [bench.refuse(error), "", "", ""]
    gap = f"{100 * run.answer['gap']:.3f} %" if "gap" in run.answer else "none"
    return [run.status, gap, f"{run.seconds:.2f}", f"{run.peak_mb:,.0f}"]
