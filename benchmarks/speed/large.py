"""The goals for the large fleet: the baseline, a budget, ten times the plants, servers, cores."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.speed.bench import Bench, size_of
from benchmarks.speed.runs import RefusedError, Run, Turns, baseline, solve
from benchmarks.speed.servers import solve_through_servers
from benchmarks.speed.verdicts import Figures, Goal, times

_ABOVE_LEAST_COST = 1.05


def large_goals(bench: Bench) -> list[Goal]:
    (name, folder), sizes, turns = bench.fleet("large"), bench.sizes, Turns()
    shares = iter(range(bench.rounds))
    sides: dict[str, Callable[[], Run]] = {
        "servers": partial(solve_through_servers, bench, folder),
        "least": partial(solve, bench, folder),
        "one core": lambda: solve(bench, folder, cores=first_cores(1)),
        "removal": lambda: solve_for_removal(bench, folder, turns["least"]),
        "baseline": lambda: _sample(bench, folder, next(shares)),
    }
    generated = "large" not in bench.given  # only a generated fleet can be made ten times larger
    if generated:
        sides["tenfold"] = partial(solve, bench, bench.generated(sizes.tenfold))
    two = "least"
    if os.cpu_count() != 2:
        sides[two := "two cores"] = lambda: solve(bench, folder, cores=first_cores(2))
    turns.take(sides, bench.rounds)

    def against_baseline() -> Figures:
        least = turns["least"]
        return Figures(least.seconds, _scaled(turns.each("baseline")), "s", least.peak_mb)

    def ratio(ours: str, theirs: str) -> Callable[[], Figures]:
        return lambda: times(turns[ours], turns[theirs])

    def memory() -> Figures:
        return Figures(turns["tenfold"].peak_mb, turns["least"].peak_mb, "MB")

    sampled = f"the baseline, scaled from {_sample_size(bench)} evenly spaced plants"
    goals = [
        Goal(f"{name}, least cost", sampled, against_baseline, 300, faster=True),
        Goal("the most removal for 5 % more cost", "least cost", ratio("removal", "least"), 10),
        Goal("least cost through three servers", "embedded", ratio("servers", "least"), 1.2),
        Goal("least cost on two cores", "one core", ratio(two, "one core"), 1.5, faster=True),
    ]
    if generated:
        growth = round(_bytes(bench.generated(sizes.tenfold)) / _bytes(folder), 1)
        goals += [
            Goal(size_of(sizes.tenfold), name, ratio("tenfold", "least"), 12),
            Goal("its peak memory", "the same; the goal is the files' growth", memory, growth),
        ]
    return goals


def solve_for_removal(bench: Bench, folder: Path, least: Run) -> Run:
    budget = f"--set=budget_usd={least.cost_usd * _ABOVE_LEAST_COST:.0f}"
    return solve(bench, folder, "--set=objective=max_removal", budget)


def first_cores(count: int) -> list[int]:
    if not hasattr(os, "sched_getaffinity") or len(cores := os.sched_getaffinity(0)) < count:
        raise RefusedError(f"this machine cannot hold a process to {count} of its cores")
    return sorted(cores)[:count]


def _sample_size(bench: Bench) -> int:
    return max(bench.sizes.baseline_plants, bench.rounds)


def _sample(bench: Bench, folder: Path, share: int) -> Run:
    """Each round solves its share of the sampled plants, so each plant is timed only once."""
    options = f"--sample={_sample_size(bench)}", "--share", str(share), str(bench.rounds)
    return baseline(bench, folder, *options)


def _scaled(shares: list[Run]) -> float:
    """The baseline's time for the whole fleet. Only solving is scaled up, not start-up."""
    solving = sum(run.answer["solve_seconds"] for run in shares)
    start_up = (sum(run.seconds for run in shares) - solving) / len(shares)
    solved = sum(run.answer["plants_solved"] for run in shares)
    return float(start_up + solving * shares[0].answer["plants"] / solved)


def _bytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.glob("*.csv"))
