"""One solve under a time limit, and the moments at which its plan and its gap improved."""

import json
import math
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.speed.bench import Bench
from benchmarks.speed.runs import RefusedError, Run, answered
from benchmarks.speed.verdicts import Figures

DEFAULT_GAP = 1e-4
_NEAR = 0.02  # how far a first plan may be above the final bound
_MARGIN_SECONDS = 2  # for start-up, reading and output


class Report(NamedTuple):
    seconds: float  # since the process was started
    usd: float
    gap: float


class Trace(NamedTuple):
    run: Run
    reports: list[Report]

    @property
    def has_plan(self) -> bool:
        return self.run.status in ("OPTIMAL", "FEASIBLE")

    @property
    def last(self) -> Report:
        """The answer, at the time that the process ended. Its cost includes the tail."""
        if not self.has_plan:
            return Report(self.run.seconds, math.inf, math.inf)
        usd = self.run.cost_usd + self.run.answer["plan"]["tail_usd"]
        return Report(self.run.seconds, usd, self.run.answer.get("gap", math.inf))

    @property
    def first_plan_seconds(self) -> float:
        """When it first had a plan within 2 % of the final bound. Infinite if it never had."""
        most_usd = (1 + _NEAR) * self.run.answer.get("bound", 0)
        times = (report.seconds for report in (*self.reports, self.last) if report.usd <= most_usd)
        return min(times, default=math.inf)

    def seconds_to(self, gap: float) -> float:
        """When it first had this gap. A proof counts only once the process has ended."""
        reports = (*self.reports, self.last) if gap > DEFAULT_GAP else (self.last,)
        return min(report.seconds for report in reports if report.gap <= gap)


def to_the_same_gap(ours: Trace, theirs: Trace) -> tuple[Figures, float]:
    """The times of both to the wider of their final gaps, and that gap."""
    gap = max(ours.last.gap, theirs.last.gap, DEFAULT_GAP)
    if gap == math.inf:
        raise RefusedError("a run ended with no gap to compare")
    return Figures(ours.seconds_to(gap), theirs.seconds_to(gap)), gap


def time_limit(allowed_seconds: float) -> float:
    """The limit to give a process that must end within this time."""
    return max(allowed_seconds - _MARGIN_SECONDS, allowed_seconds / 2)


def traced(
    bench: Bench,
    folder: Path,
    allowed_seconds: float,
    options: Sequence[str] = (),
    cores: Sequence[int] = (),
) -> Trace:
    record = bench.scratch / "progress.json"
    words = ["solve", str(folder), "--json", f"--time-limit={time_limit(allowed_seconds):.2f}"]
    command = [sys.executable, "-m", "benchmarks.speed.hard.watched_solve", str(record), *words]
    patient = replace(bench, patience_seconds=allowed_seconds + bench.patience_seconds)
    started = time.monotonic()
    run = answered(patient, [*command, *options], cores)
    reports = [
        Report(at - started, usd, math.inf if gap is None else gap)
        for at, usd, gap in json.loads(record.read_text())
    ]
    return Trace(run, reports)
