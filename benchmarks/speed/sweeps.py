"""How the time of a solve grows with the number of plants, and with the years planned."""

from dataclasses import replace
from pathlib import Path

from benchmarks.fleets import Recipe
from benchmarks.markdown import table
from benchmarks.speed.bench import Bench
from benchmarks.speed.plot import Panel, svg
from benchmarks.speed.runs import solve


def report(bench: Bench, plot: Path | None) -> str:
    sizes = bench.sizes
    usual = sizes.medium
    by_plants = {n: replace(usual, plants=n) for n in sizes.swept_plants}
    by_years = {n: replace(usual, years=n) for n in sizes.swept_years}
    sweeps = [
        _sweep(bench, f"plants, over {usual.years} years", by_plants, log_x=True),
        _sweep(bench, f"years, for {usual.plants} plants", by_years, log_x=False),
    ]
    blocks = [text for _, text in sweeps]
    if plot:
        plot.write_text(svg([panel for panel, _ in sweeps]), encoding="utf-8")
        blocks.insert(0, f"![Seconds against plants, and against years]({plot.name})")
    return "\n\n".join([*blocks, "One run each, for least cost, proven optimal."])


def _sweep(
    bench: Bench, title: str, recipes: dict[int, Recipe], *, log_x: bool
) -> tuple[Panel, str]:
    runs = {n: solve(bench, bench.generated(recipe)) for n, recipe in recipes.items()}
    rows = [
        ["seconds", *(f"{run.seconds:.2f}" for run in runs.values())],
        ["peak MB", *(f"{run.peak_mb:,.0f}" for run in runs.values())],
    ]
    panel = Panel(title, {n: run.seconds for n, run in runs.items()}, log_x)
    return panel, table([title, *(f"{n:,}" for n in runs)], rows)
