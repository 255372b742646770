import re
import sys
from pathlib import Path

from benchmarks.measure import measure


def speed(*arguments):
    return measure([sys.executable, "-m", "benchmarks.speed", "--runs=1", *arguments])


def test_the_benchmark_reports_both_sides_and_their_ratio():
    result = speed("--plants=2", "--years=3")
    assert result.code == 0, result.errors
    assert re.search(
        r"denox .* MB .* OPTIMAL.*\n +baseline .* proven.*\n +ratio +\d", result.output
    )


def test_a_fleet_that_denox_does_not_solve_gets_no_ratio():
    result = speed(str(Path(__file__).parents[1] / "cases/late-outage"))
    assert result.code == 1
    assert "INFEASIBLE" in result.errors
    assert "ratio" not in result.output
