"""Runs commands as whole processes, in turns, and refuses a run that has no valid answer."""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.measure import DENOX, measure
from benchmarks.speed.bench import Bench


class RefusedError(Exception):
    """A run failed or proved nothing, so its time must not be reported."""


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    answer: dict[str, Any]

    @property
    def status(self) -> str:
        return str(self.answer["status"]).removeprefix("STATUS_")

    @property
    def cost_usd(self) -> float:
        return float(self.answer["plan"]["cost_usd"])


def answered(bench: Bench, command: Sequence[str], cores: Sequence[int] = ()) -> Run:
    """Time a command that prints JSON. Raises RefusedError if it prints nothing."""
    result = measure(command, cores=cores, patience_seconds=bench.patience_seconds)
    if not result.output:
        last_line = result.errors.strip().rpartition("\n")[2]
        raise RefusedError(last_line or f"it ended with exit status {result.code}")
    return Run(result.seconds, result.peak_mb, json.loads(result.output))


def proven(run: Run) -> Run:
    """Raises RefusedError unless the answer, and each point of a Pareto front, is OPTIMAL."""
    for answer in (run.answer, *run.answer.get("points", ())):
        if (status := run._replace(answer=answer).status) != "OPTIMAL":
            raise RefusedError(f"denox ended with {status}, not OPTIMAL")
    return run


def solve(bench: Bench, folder: Path, *options: str, cores: Sequence[int] = ()) -> Run:
    return proven(answered(bench, [*DENOX, "solve", str(folder), "--json", *options], cores))


def baseline(bench: Bench, folder: Path, *options: str) -> Run:
    patient = replace(bench, patience_seconds=math.inf)  # the baseline has its own time limits
    run = answered(patient, [sys.executable, "-m", "benchmarks.baseline", str(folder), *options])
    if not run.answer["proven"]:
        raise RefusedError("the baseline stopped without a proof")
    return run


class Turns:
    """Runs the sides of a ratio in turn, so that a drift in the machine's speed affects all."""

    def __init__(self) -> None:
        self._runs: dict[str, list[Run]] = defaultdict(list)
        self._refused: dict[str, RefusedError] = {}

    def take(self, sides: Mapping[str, Callable[[], Run]], rounds: int) -> None:
        for _ in range(rounds):
            for name, side in sides.items():
                if name not in self._refused:
                    try:
                        self._runs[name].append(side())
                    except RefusedError as error:
                        self._refused[name] = error

    def each(self, name: str) -> list[Run]:
        """All runs of one side. Raises RefusedError if any of them was refused."""
        if name in self._refused:
            raise self._refused[name]
        return self._runs[name]

    def __getitem__(self, name: str) -> Run:
        """The median time, the highest memory, and the last answer."""
        runs = self.each(name)
        seconds = median(run.seconds for run in runs)
        return Run(seconds, max(run.peak_mb for run in runs), runs[-1].answer)
