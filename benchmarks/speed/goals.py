"""The table of goals."""

import sys
from dataclasses import replace
from functools import partial

from benchmarks.markdown import table
from benchmarks.measure import DENOX, measure
from benchmarks.speed.bench import ROLES, Bench
from benchmarks.speed.large import first_cores, large_goals, solve_for_removal
from benchmarks.speed.runs import RefusedError, Run, Turns, answered, baseline, proven, solve
from benchmarks.speed.verdicts import TITLES, Figures, Goal, goal_rows, times, verdict
from benchmarks.speed.whole_model import with_whole_model

_NEAR = 0.01
_HEAVY = {"numpy", "grpc"}


def report(bench: Bench) -> str:
    """With fleets given in place of the generated ones, only their goals are measured."""
    roles = bench.given.keys() or ROLES
    parts = {
        "large": large_goals,
        "long": _long_goals,
        "short": _long_goals,
        "medium": _medium_goals,
    }
    wanted = dict.fromkeys(parts[role] for role in roles)
    goals = [goal for part in wanted for goal in part(bench)]
    if bench.given:
        rows = goal_rows(goals, bench)
    else:
        rows = [*goal_rows([*goals, *_simulator_goals(bench)], bench), _help_cells(bench)]
    return f"{table(TITLES, rows, text_columns=2)}\n\nTimes are medians of {bench.rounds}."


def _long_goals(bench: Bench) -> list[Goal]:
    (name, folder), (short_name, short), turns = bench.fleet("long"), bench.fleet("short"), Turns()

    def first_plan() -> Run:
        run = solve(bench, folder, f"--gap={_NEAR}")
        above = run.cost_usd / turns["proof"].cost_usd - 1
        if above > _NEAR or run.answer["plan"]["violations"]:
            raise RefusedError(f"its plan breaks a limit, or costs {above:.2%} more than the best")
        return run

    def proof() -> Figures:
        return times(turns["proof"], turns["baseline"])._replace(peak_mb=turns["proof"].peak_mb)

    sides = {"proof": partial(solve, bench, folder), "baseline": partial(baseline, bench, short)}
    turns.take({**sides, "first": first_plan}, bench.rounds)
    first = f"a plan within 1 % of that optimum (`--gap {_NEAR}`)"
    return [
        Goal(f"{name}, proven", f"the baseline on {short_name}", proof, 1),
        Goal(first, "the same", lambda: times(turns["first"], turns["baseline"]), 0.2),
    ]


def _medium_goals(bench: Bench) -> list[Goal]:
    return [_front_goal(bench), _whole_model_goal(bench)]


def _front_goal(bench: Bench) -> Goal:
    (name, folder), points, turns = bench.fleet("medium"), bench.sizes.pareto_points, Turns()
    pareto = [*DENOX, "pareto", str(folder), "--json", f"--points={points}"]
    turns.take({"least": partial(solve, bench, folder)}, 1)
    sides = {
        "front": lambda: proven(answered(bench, pareto)),
        "budget": lambda: solve_for_removal(bench, folder, turns["least"]),
    }
    turns.take(sides, bench.rounds)
    work, against = (
        f"a Pareto front of {points} points, {name}",
        "the most removal for 5 % more cost",
    )
    return Goal(work, against, lambda: times(turns["front"], turns["budget"]), 4)


def _whole_model_goal(bench: Bench) -> Goal:
    (name, folder), turns = bench.fleet("medium"), Turns()
    whole = with_whole_model(folder, bench.scratch / "whole")
    sides = {"whole": partial(solve, bench, whole), "plain": partial(solve, bench, folder)}
    turns.take(sides, bench.rounds)

    def figures() -> Figures:
        return times(turns["whole"], turns["plain"])._replace(peak_mb=turns["whole"].peak_mb)

    work = f"{name} with a tail of 5 years, 3 load bands and 3 limits on layers"
    return Goal(work, "the same fleet without them", figures, 10, most_mb=1000)


def _simulator_goals(bench: Bench) -> list[Goal]:
    sizes, turns = bench.sizes, Turns()
    years = {"random": sizes.large.years, "enumerated": sizes.enumerated_years}
    folders = [bench.generated(replace(sizes.large, plants=1, years=n)) for n in years.values()]
    words = map(str, [*folders, sizes.scored_schedules, bench.rounds])
    command = [sys.executable, "-m", "benchmarks.speed.scoring", *words]
    turns.take({"scoring": lambda: answered(bench, command, first_cores(1))}, 1)

    def figures(kind: str) -> Figures:
        answer = turns["scoring"].answer[kind]
        return Figures(answer["simulator_ns"], answer["exp_ns"], "ns")

    against = "`numpy.exp`"
    return [
        Goal(f"the simulator, for each {kind} schedule of {n} years", against, of, 3)
        for kind, n in years.items()
        for of in [partial(figures, kind)]
    ]


def _help_cells(bench: Bench) -> list[str]:
    result = measure([sys.executable, "-X", "importtime", *DENOX[1:], "--help"])
    modules = [line.rpartition("|")[2].strip() for line in result.errors.splitlines()[1:]]
    heavy = sorted(_HEAVY & {module.partition(".")[0] for module in modules})
    loaded = ", with ".join([f"{len(modules)} modules", *heavy])
    outcome = bench.refuse(RefusedError("it failed")) if result.code else verdict(not heavy)
    return ["`denox --help`", "", loaded, "", "", "neither numpy nor grpc", outcome]
