"""The rows of the table of goals: two figures, their ratio, and whether it meets the goal."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from benchmarks.speed.bench import Bench
from benchmarks.speed.runs import RefusedError, Run

TITLES = ("work", "against", "measured", "the other", "ratio", "goal", "verdict")


class Figures(NamedTuple):
    measured: float
    against: float
    unit: str = "s"
    peak_mb: float | None = None  # set only if the goal also limits memory


class Goal(NamedTuple):
    work: str
    against: str
    figures: Callable[[], Figures]
    ratio: float
    faster: bool = False  # it must be `ratio` times faster, not at most `ratio` times slower
    most_mb: float = 2000  # if its figures have a peak

    def cells(self, bench: Bench, show: Callable[[float, str], str]) -> list[str]:
        goal = f"at least {self.ratio:g} times faster" if self.faster else f"at most {self.ratio:g}"
        try:
            measured, against, unit, peak_mb = self.figures()
        except RefusedError as error:
            return [self.work, self.against, "", "", "", goal, bench.refuse(error)]
        ratio = against / measured if self.faster else measured / against
        met = ratio >= self.ratio if self.faster else ratio <= self.ratio
        ours, theirs = show(measured, unit), show(against, unit)
        if peak_mb is not None:
            ours += f", {show(peak_mb, 'MB')}"
            goal += f", under {self.most_mb / 1000:g} GB"
            met &= peak_mb < self.most_mb
        return [self.work, self.against, ours, theirs, figure(ratio), goal, verdict(met)]


def goal_rows(goals: Iterable[Goal], bench: Bench) -> list[list[str]]:
    """A measurement that several goals use is stated once, and later rows refer to that row."""
    rows: list[list[str]] = []
    first_rows: dict[tuple[float, str], int] = {}

    def show(value: float, unit: str) -> str:
        row = len(rows) + 1
        if (first := first_rows.setdefault((value, unit), row)) != row:
            return f"see row {first}"
        return f"{value:,.0f} MB" if unit == "MB" else f"{figure(value)} {unit}"

    for goal in goals:
        rows.append(goal.cells(bench, show))
    return rows


def times(ours: Run, theirs: Run) -> Figures:
    return Figures(ours.seconds, theirs.seconds)


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def figure(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1 if value >= 20 else 2}f}"
