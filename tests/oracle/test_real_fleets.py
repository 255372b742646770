"""The random fleets with a tail and the rest do try what they are meant to."""

import copy

import pytest

from denox.v1 import fleet_pb2 as pb
from tests import oracle
from tests.oracle.periods import RATE
from tests.oracle.scoring import MOMENT_LIMITS

_FIELDS = {name: field for name, (field, _, _) in MOMENT_LIMITS.items()}


def lifted(fleet, field):
    """A copy without that limit. A period keeps its season."""
    fleet = copy.deepcopy(fleet)
    for owner in (fleet, *fleet.plants):
        for period in owner.periods if field == RATE else ():
            period.max_avg_nox_lb_per_mmbtu = 100
        if owner is not fleet and field != RATE:
            owner.ClearField(field)
    return fleet


@pytest.mark.parametrize(
    ("feature", "field"),
    [
        ("min_rp", _FIELDS["MIN_RP"]),
        ("rolling", _FIELDS["ROLLING_RATE"]),
        ("so2", _FIELDS["SO2_CONVERSION"]),
        ("pressure_drop", _FIELDS["PRESSURE_DROP"]),
        ("hg", _FIELDS["HG_OXIDATION"]),
        ("rates", RATE),
    ],
)
@pytest.mark.slow
def test_a_drawn_limit_often_binds_and_sometimes_cannot_be_met(feature, field):
    binding = unmet = 0
    for seed in range(14):
        # A limit binds only against an objective that wants less of what it asks for.
        greedy = seed % 2 and feature in ("so2", "pressure_drop")
        objective = pb.OBJECTIVE_MAX_RP if greedy else pb.OBJECTIVE_MIN_COST
        options = {"plants": 1, "outages": 2, "objective": objective, "unmet": seed >= 9}
        fleet = oracle.random_real_fleet(seed, [feature], (), **options)
        best, free = oracle.best_plan(fleet), oracle.best_plan(lifted(fleet, field))
        binding += bool(best) and best.value != free.value
        unmet += bool(free) and not best
    assert binding >= 3 and unmet >= 1


def outages(*dates):
    return [pb.Outage(start_date=start, end_date=end) for start, end in dates]


@pytest.mark.parametrize(
    ("listed", "assumed"),
    [
        ([], []),
        (
            [("2026-03-01", "2026-03-11")],
            [("2028-02-29", "2028-03-10"), ("2029-02-28", "2029-03-10")],
        ),
        # The intervals are 200 and 401 days, so their median rounds to 300.
        (
            [
                ("2026-01-01", "2026-01-04"),
                ("2026-07-20", "2026-07-29"),
                ("2027-08-25", "2027-10-25"),
            ],
            [("2028-06-20", "2028-06-29"), ("2029-04-16", "2029-04-25")],
        ),
        ([("2027-03-01", "2027-03-11"), ("2030-03-01", "2030-03-11")], []),
    ],
)
def test_a_calendar_goes_on_at_its_median_interval_and_length(listed, assumed):
    settings = pb.Settings(horizon_start="2027-01-01", horizon_end="2028-01-01", lookahead_years=2)
    found = oracle.tail_outages(settings, pb.Plant(outages=outages(*listed)))
    assert [(outage.start_date, outage.end_date) for outage in found] == assumed
