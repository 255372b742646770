import math
import re
import sys

import pytest

from benchmarks import baseline, compact_fleet
from benchmarks.baseline_plant import Period, UnsupportedFleetError, read_linked
from benchmarks.fleets import Recipe
from benchmarks.speed.bench import TOY, Bench
from benchmarks.speed.hard.fleets import FLEETS, HardFleet
from benchmarks.speed.hard.report import Choices, report
from benchmarks.speed.hard.targets import TARGETS
from benchmarks.speed.hard.trace import Report, Trace, to_the_same_gap, traced
from benchmarks.speed.hard.trials import Given, read_given
from benchmarks.speed.runs import RefusedError, Run
from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.v1.solve_pb2 import SolveRequest

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="CPU affinity needs Linux")


def ended(seconds, gap, *reports, status="FEASIBLE", peak_mb=100):
    """A solve whose plan costs $1,000 with its tail."""
    plan = {"cost_usd": 900, "tail_usd": 100}
    answer = {"status": f"STATUS_{status}", "plan": plan, "gap": gap, "bound": 1000 * (1 - gap)}
    return Trace(Run(seconds, peak_mb, answer), [Report(*each) for each in reports])


NO_PLAN = Trace(Run(5, 100, {"status": "STATUS_NO_PLAN", "bound": 990}), [])


@pytest.mark.parametrize(
    ("name", "trace", "known_usd", "missed"),
    [
        ("18-both", ended(19, 9e-5, status="OPTIMAL"), 1000, []),
        ("18-both", ended(19, 2e-4), None, ["proof"]),
        ("18-20y-both", ended(19, 0.001), 1000, []),
        ("18-20y-both", ended(21, 0.002, peak_mb=2000), 999, ["gap", "cost", "time", "memory"]),
        ("18-pooled-both", ended(19, 0.009), 999, []),
        ("18-cap-conf90", ended(6, 0.5), None, []),
        ("18-cap-conf90", ended(7, 0.5), None, ["time"]),
        ("246-conf90", NO_PLAN, None, ["no plan"]),
    ],
)
def test_each_part_of_a_goal_that_is_missed_is_named(name, trace, known_usd, missed):
    assert TARGETS[name].misses(trace, 20, known_usd) == missed


def test_a_first_plan_counts_only_within_two_percent_of_the_final_bound():
    assert ended(9, 0.01, (1, 1010, 0.5), (2, 1009, 0.5)).first_plan_seconds == 2
    assert ended(9, 0.01, (1, 1010, 0.5)).first_plan_seconds == 9
    assert ended(9, 0.03).first_plan_seconds == NO_PLAN.first_plan_seconds == math.inf


def test_two_runs_are_timed_to_the_wider_of_their_final_gaps():
    proven = ended(8, 5e-5, (1, 1000, 0.01), (3, 1000, 0.001), (7, 1000, 5e-5), status="OPTIMAL")
    stalled = ended(20, 0.002, (12, 1000, 0.002))
    figures, gap = to_the_same_gap(proven, stalled)
    assert (figures.measured, figures.against, gap) == (3, 12, 0.002)
    figures, gap = to_the_same_gap(proven, ended(15, 0, status="OPTIMAL"))
    assert (figures.measured, figures.against, gap) == (8, 15, 1e-4)
    with pytest.raises(RefusedError, match="no gap"):
        to_the_same_gap(proven, NO_PLAN)


@pytest.mark.parametrize("name", ["18-utility", "18-15y-all", "18-everything"])
def test_a_hard_fleet_is_a_valid_request_with_a_cap_and_a_budget(name, tmp_path):
    FLEETS[name].tiny().write(tmp_path)
    fleet = read_fleet(tmp_path)
    check_solve(SolveRequest(fleet=fleet))
    assert fleet.periods[0].max_nox_tons > 0 and fleet.periods[1].max_work_usd > 0


def test_given_folders_are_relative_to_their_list(tmp_path):
    HardFleet(Recipe(plants=1, years=1)).write(tmp_path / "mine")
    (tmp_path / "list.csv").write_text("fleet,folder,known_usd\n18-both,mine,12\n246-20y,mine\n")
    assert read_given(tmp_path / "list.csv") == {
        "18-both": Given(tmp_path / "mine", 12),
        "246-20y": Given(tmp_path / "mine", None),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,path\n18-both,.", "needs the columns fleet and folder"),
        ("fleet,folder\n19-both,.", 'row 2: "19-both" is not one of'),
        ("fleet,folder\n18-both,absent", "row 2: .*absent has no plants.csv"),
        ("fleet,folder,known_usd\n18-both,.,much", 'row 2: "much" is not a number'),
    ],
)
def test_a_fault_in_the_list_of_folders_is_named(text, message, tmp_path):
    (tmp_path / "plants.csv").touch()
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_given(tmp_path / "list.csv")


def test_the_compact_milp_repeats_a_period_yearly_and_refuses_what_it_does_not_model(tmp_path):
    HardFleet(Recipe(plants=1, years=2, setpoint_levels=5), cap=0.5).write(tmp_path / "capped")
    _, periods = read_linked(tmp_path / "capped")
    assert [period[:2] for period in periods] == [(120, 273), (365 + 121, 365 + 274)]
    (tmp_path / "capped/periods.csv").write_text("period,plant\nown,Unit 1\n")
    with pytest.raises(UnsupportedFleetError, match="a period's plant"):
        read_linked(tmp_path / "capped")


@pytest.mark.slow
def test_the_compact_milp_has_a_plan_just_when_a_cap_or_a_budget_can_be_met(tmp_path):
    HardFleet(Recipe(plants=1, years=2)).write(tmp_path)
    (plant,), _ = read_linked(tmp_path)

    def cost_usd(*periods):
        return compact_fleet.solve([plant], periods, 60).cost_usd

    free_usd = cost_usd()
    assert free_usd == pytest.approx(baseline.solve([plant]).cost_usd, rel=2e-4)
    # The first 30 days have no outage, and the plant can reach its most removal in them.
    tons = plant.tons_per_hour * 30 * plant.hours_per_day * (1 - plant.row["max_removal_pct"] / 100)
    assert cost_usd(Period(0, 30, 1.01 * tons, None)) < math.inf
    assert cost_usd(Period(0, 30, 0.99 * tons, None)) == math.inf

    HardFleet(Recipe(plants=1, years=6)).write(tmp_path)
    (plant,), _ = read_linked(tmp_path)
    cheapest_usd = plant.layer_usd(plant.slots[1], "clean")  # added to the empty slot
    yearly = [(first, first + 1) for first, _ in plant.outages]
    assert cost_usd(*(Period(*days, None, 0.99 * cheapest_usd) for days in yearly)) == math.inf
    assert cost_usd(*(Period(*days, None, 1.01 * cheapest_usd) for days in yearly)) < math.inf


@pytest.mark.benchmark
def test_the_progress_stream_is_recorded_in_seconds_since_the_start(tmp_path):
    FLEETS["18-both"].write(tmp_path / "fleet")
    trace = traced(Bench(TOY, 1, tmp_path), tmp_path / "fleet", 120, ["--gap=0.005"])
    assert trace.reports and trace.reports == sorted(trace.reports)
    assert 0 < trace.reports[0].seconds < trace.run.seconds
    assert trace.reports[0].usd >= trace.last.usd * (1 - 1e-6)


@pytest.mark.benchmark
@on_linux
def test_a_given_fleet_gets_only_its_own_rows_and_is_held_to_its_known_cost(tmp_path):
    FLEETS["18-both"].tiny().write(tmp_path / "mine")
    bench = Bench(TOY._replace(toy_b_seconds=None), 1, tmp_path)
    text = report(bench, Choices(("18-pooled", "years"), {"18-both": Given(tmp_path / "mine", 1)}))
    assert re.fullmatch(r"B is [\d.]+ s: the baseline on 2 plants . 2 years\.", text)
    text = report(Bench(TOY, 1, tmp_path), Choices(given={"18-both": Given(tmp_path / "mine", 1)}))
    assert text.count("| `mine` |") == 4 and "| **missed**: cost |" in text
    assert "| the compact MILP | $" in text and "refused" not in text
