"""The comparison with another installation gives a ratio only for equal answers."""

import sys

import pytest

from benchmarks.against import THIS, cells
from benchmarks.measure import measure
from benchmarks.speed.bench import TOY, Bench
from benchmarks.speed.runs import Run, Turns


@pytest.fixture
def bench(tmp_path):
    return Bench(TOY, 3, tmp_path)


def three_turns(other_usd, other_gap=0):
    this = (Run(seconds, 70, {"plan": {"cost_usd": 1e6}, "gap": 0}) for seconds in (9, 3, 2))
    other = Run(2, 60, {"plan": {"cost_usd": other_usd}, "gap": other_gap})
    turns = Turns()
    turns.take({"this": lambda: next(this), "other": lambda: other}, 3)
    return turns


def test_the_ratio_is_this_median_over_the_other(bench):
    expected = ["$1,000,000", "3.00 s", "2.00 s", "1.50", "70 MB", "60 MB"]
    assert cells(bench, three_turns(1e6)) == expected
    assert not bench.refusals


def test_costs_may_differ_only_by_the_gap_that_is_left(bench):
    assert cells(bench, three_turns(1_000_050, other_gap=1e-4))[3] == "1.50"
    assert cells(bench, three_turns(1_000_050))[3] == ""
    assert bench.refusals == ["the costs differ: $1,000,000, $1,000,050"]


@pytest.mark.benchmark
def test_whole_processes_are_compared_and_an_unproven_fleet_fails_the_run(cases):
    words = map(str, [THIS, cases / "one-plant", cases / "late-outage", "--runs=1"])
    result = measure([sys.executable, "-m", "benchmarks.against", *words])
    assert "one-plant | $11,998,713 |" in result.output
    assert "late-outage | refused: denox ended with INFEASIBLE" in result.output
    assert result.code == 1
