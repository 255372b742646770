"""The tables of the hard goals: each fleet, the ratios of times, and the compact MILP."""

import math
import sys
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import against
from benchmarks.markdown import table
from benchmarks.speed.bench import Bench
from benchmarks.speed.hard.targets import TARGETS, in_b
from benchmarks.speed.hard.trace import time_limit, to_the_same_gap
from benchmarks.speed.hard.trials import Given, Trials
from benchmarks.speed.runs import RefusedError, Turns, answered, baseline, solve
from benchmarks.speed.verdicts import TITLES, Figures, Goal, figure, goal_rows, times, verdict

ROWS = (*TARGETS, "levels", "cores", "years", "release", "milp")
_FLEET_TITLES = ("fleet", "goal", "cost", "above the known plan", "gap", "seconds", "peak MB")
_MILP_TITLES = ("fleet", "solved by", "cost", "bound", "gap", "seconds")
_ON_ONE_CORE = [name for name, target in TARGETS.items() if target.no_dearer]


class Choices(NamedTuple):
    rows: Collection[str] = ROWS
    given: dict[str, Given] | None = None
    b_folder: Path | None = None  # the fleet on which B is taken, if not the medium one
    release: Path | None = None  # the denox command of the last release


def report(bench: Bench, choices: Choices) -> str:
    folder = choices.b_folder
    name, plain = (f"`{folder.name}`", folder) if folder else bench.fleet("medium")
    if b_seconds := bench.sizes.toy_b_seconds:
        parts = [f"B is taken as {b_seconds:g} s in a toy run."]
    else:
        b_seconds = baseline(bench, plain).seconds
        parts = [f"B is {figure(b_seconds)} s: the baseline on {name}."]
    trials = Trials(bench, b_seconds, choices.given or {})
    on_one_core = [name for name in _ON_ONE_CORE if "cores" in choices.rows and trials.has(name)]
    for name in on_one_core:  # one after the other, because the machine's speed drifts
        trials.solve(name)
        trials.solve(name, cores=1)
    if names := [name for name in TARGETS if name in choices.rows and trials.has(name)]:
        rows = [_fleet_cells(trials, name) for name in names]
        parts.append(table((*_FLEET_TITLES, "verdict", "first plan", "verdict"), rows, 2))
    if goals := list(_ratio_goals(trials, choices)):
        parts.append(table(TITLES, goal_rows(goals, bench), text_columns=2))
    if on_one_core:
        parts.append(_cores_table(trials, on_one_core))
    if "milp" in choices.rows and (
        names := [n for n in ("6-both-l11", "18-both") if trials.has(n)]
    ):
        rows = [cells for name in names for cells in _milp_rows(trials, name)]
        parts.append(table(_MILP_TITLES, rows, text_columns=2))
    return "\n\n".join(parts)


def _fleet_cells(trials: Trials, name: str) -> list[str]:
    target, b_seconds = TARGETS[name], trials.b_seconds
    cells = [trials.label(name), str(target)]
    try:
        trace = trials.trace(name)
    except RefusedError as error:
        return [*cells, "", "", "", "", "", trials.bench.refuse(error), "", ""]
    last, known_usd = trace.last, trials.known_usd(name)
    above = f"{last.usd - known_usd:+,.0f}" if known_usd and trace.has_plan else ""
    missed = target.misses(trace, b_seconds, known_usd)
    cells += [_usd(last.usd), above and f"{above[0]}${above[1:]}", _percent(last.gap)]
    cells += [figure(last.seconds), f"{trace.run.peak_mb:,.0f}"]
    cells.append(f"{verdict(False)}: {', '.join(missed)}" if missed else verdict(True))
    if target.first_plan is None:
        return [*cells, "", ""]
    seconds = trace.first_plan_seconds
    met = seconds <= target.first_plan * b_seconds
    first = f"{figure(seconds)} s" if seconds < math.inf else "none"
    return [*cells, first, f"{in_b(target.first_plan)}: {verdict(met)}"]


def _ratio_goals(trials: Trials, choices: Choices) -> Iterator[Goal]:
    bench, label = trials.bench, trials.label
    if "levels" in choices.rows and trials.has("18-both-l11", "18-both"):
        yield Goal(
            f"{label('18-both-l11')}, to the same gap",
            label("18-both"),
            lambda: to_the_same_gap(trials.trace("18-both-l11"), trials.trace("18-both"))[0],
            2,
        )
    if "years" in choices.rows and trials.has("246-20y", "246-plain"):
        turns, names = Turns(), ("246-20y", "246-plain")
        turns.take({n: partial(solve, bench, trials.folder(n)) for n in names}, bench.rounds)
        figures = _with_memory(turns, *names)
        yield Goal(f"{label('246-20y')}, proven", label("246-plain"), figures, 4)
    if "release" in choices.rows and choices.release and trials.has("246-plain"):
        both = against.take_turns(bench, choices.release, trials.folder("246-plain"))
        yield Goal(label("246-plain"), "the last release", _with_memory(both, "this", "other"), 1)


def _with_memory(turns: Turns, ours: str, theirs: str) -> Callable[[], Figures]:
    return lambda: times(turns[ours], turns[theirs])._replace(peak_mb=turns[ours].peak_mb)


def _cores_table(trials: Trials, names: list[str]) -> str:
    rows = []
    for name in names:
        try:
            pair, gap = to_the_same_gap(trials.trace(name), trials.trace(name, cores=1))
        except RefusedError as error:
            rows.append([trials.label(name), "", "", "", "", trials.bench.refuse(error)])
            continue
        ratio = pair.against / pair.measured
        figures = map(figure, (pair.measured, pair.against, ratio))
        rows.append([trials.label(name), _percent(gap), *figures, verdict(ratio >= 1.6)])
    titles = ("fleet", "to a gap of", "seconds on two cores", "on one", "ratio", "at least 1.6")
    return table(titles, rows)


def _milp_rows(trials: Trials, name: str) -> Iterator[list[str]]:
    def by_denox() -> tuple[float, float, float]:
        trace = trials.trace(name)
        return trace.last.usd, trace.run.answer.get("bound", math.inf), trace.run.seconds

    def by_milp() -> tuple[float, float, float]:
        words = str(trials.folder(name)), f"--seconds={time_limit(trials.b_seconds)}"
        run = answered(trials.bench, [sys.executable, "-m", "benchmarks.compact_fleet", *words])
        return run.answer["cost_usd"] or math.inf, run.answer["bound_usd"] or math.inf, run.seconds

    for solver, solved in {"denox": by_denox, "the compact MILP": by_milp}.items():
        try:
            usd, bound_usd, seconds = solved()
        except RefusedError as error:
            yield [trials.label(name), solver, "", "", "", trials.bench.refuse(error)]
            continue
        gap = abs(usd - bound_usd) / usd
        yield [
            trials.label(name),
            solver,
            _usd(usd),
            _usd(bound_usd),
            _percent(gap),
            figure(seconds),
        ]


def _usd(usd: float) -> str:
    return f"${usd:,.0f}" if math.isfinite(usd) else "none"


def _percent(gap: float) -> str:
    return f"{100 * gap:.3f} %" if math.isfinite(gap) else "none"
