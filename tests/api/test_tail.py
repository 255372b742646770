"""The outages that are assumed for a tail. The expected dates were counted by hand."""

import pytest

from denox.api.convert.tail import list_assumed_outages, outages_in_tail, tail_end
from denox.v1.fleet_pb2 import Plant, Settings

SETTINGS = Settings(horizon_start="2027-01-01", horizon_end="2030-01-01", lookahead_years=2)


def plant_with(*outages, **fields):
    return Plant(outages=[{"start_date": a, "end_date": b} for a, b in outages], **fields)


def tail_of(plant):
    return [(o.start_date, o.end_date, o.assumed) for o in outages_in_tail(plant, SETTINGS)]


def test_a_calendar_goes_on_at_its_median_length_and_interval():
    # The lengths are 10, 40, 12 and 14 days, and the intervals 300, 400 and 310.
    plant = plant_with(
        ("2027-01-01", "2027-01-11"),
        ("2027-10-28", "2027-12-07"),
        ("2028-12-01", "2028-12-13"),
        ("2029-10-07", "2029-10-21"),
    )
    assert tail_of(plant) == [
        ("2030-08-13", "2030-08-26", True),
        ("2031-06-19", "2031-07-02", True),
    ]


def test_a_single_outage_comes_again_each_year_but_only_in_the_tail():
    plant = plant_with(("2027-06-01", "2027-06-08"))
    assert tail_of(plant) == [
        ("2030-05-31", "2030-06-07", True),
        ("2031-05-31", "2031-06-07", True),
    ]


def test_the_calendar_goes_on_from_an_outage_that_is_listed_in_the_tail():
    plant = plant_with(("2029-03-01", "2029-03-11"), ("2030-03-01", "2030-03-11"))
    assert tail_of(plant) == [
        ("2030-03-01", "2030-03-11", False),
        ("2031-03-01", "2031-03-11", True),
    ]


def test_an_assumed_outage_never_overlaps_the_one_before():
    assert tail_of(plant_with(("2029-06-01", "2030-07-01"))) == [("2031-06-01", "2032-06-30", True)]


@pytest.mark.parametrize(
    "plant",
    [
        plant_with(),
        plant_with(("2029-06-01", "2029-06-08"), retirement_date="2030-06-01"),
        plant_with(("2029-06-01", "2029-06-08"), ("2032-01-01", "2032-01-08")),
    ],
    ids=["no outages", "retired by then", "the next is listed after the tail"],
)
def test_no_outage_is_assumed(plant):
    assert tail_of(plant) == []


def test_once_listed_the_assumed_outages_stay_whatever_becomes_of_the_earlier_ones():
    plant = plant_with(("2027-03-01", "2027-03-11"), ("2029-03-01", "2029-03-11"))
    before = tail_of(plant)
    list_assumed_outages(plant, SETTINGS)
    for month in range(4, 10):
        plant.outages.add(start_date=f"2029-0{month}-01", end_date=f"2029-0{month}-02")
    assert tail_of(plant) == before == [("2031-03-02", "2031-03-12", True)]


def test_a_tail_from_a_leap_day_ends_on_the_first_of_march():
    assert tail_end(Settings(horizon_end="2032-02-29", lookahead_years=1)) == "2033-03-01"
