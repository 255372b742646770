from pathlib import Path

import pytest

from benchmarks import fleets
from denox.files import read_fleet
from denox.v1 import solve_pb2

EXAMPLE = Path(__file__).parents[3] / "examples" / "ozone-season"


def test_the_example_is_the_benchmarks_fleet(tmp_path):
    fleets.write_fleet(fleets.Recipe(periods=True, setpoint_levels=3), tmp_path)
    assert read_fleet(tmp_path) == read_fleet(EXAMPLE)


@pytest.mark.slow
def test_it_is_proven_within_half_a_percent_and_both_kinds_of_limit_bind(embedded):
    fleet = read_fleet(EXAMPLE)
    both = embedded.solve(fleet, gap=0.005)
    assert both.status == solve_pb2.STATUS_OPTIMAL
    assert both.gap <= 0.005
    assert len(both.plan.periods) == 20
    assert not both.plan.violations
    # A plan under the bound, once one kind is lifted, proves that kind to bind.
    for lifted in range(2):
        freer = read_fleet(EXAMPLE)
        del freer.periods[lifted]
        cheaper = embedded.solve(freer, gap=0.05, cutoff=both.bound)
        assert cheaper.status == solve_pb2.STATUS_OPTIMAL
        assert cheaper.plan.cost_usd < both.bound
