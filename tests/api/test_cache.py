"""A cached plant is reused only if neither it nor what it takes from its fleet has changed."""

import tracemalloc
import weakref
from dataclasses import fields

import pytest

from denox.api import cache
from denox.api.convert import plants
from denox.api.problems import InvalidRequestError
from denox.api.validate.fleet import plant as plant_checks
from denox.api.validate.requests import check_solve
from denox.files import read_fleet
from denox.v1.fleet_pb2 import Fleet
from denox.v1.solve_pb2 import SolveRequest
from tests import oracle


def altered(message):
    """Changes each value that is given in turn, yields its name, and puts it back."""
    for field, value in message.ListFields():
        if field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value[:2]:
                yield from altered(part)
            continue
        others = (value[:-1] + "9", "?") if isinstance(value, str) else (value + 1, value * 0)
        for other in others:
            setattr(message, field.name, other)
            yield field.name
        setattr(message, field.name, value)


def outcome(fleet):
    try:
        check_solve(SolveRequest(fleet=fleet))
    except InvalidRequestError as error:
        return str(error)
    (plant,) = plants.read_plants(fleet)
    plain = [
        getattr(plant, f.name)
        for f in fields(plant)
        if f.name not in ("mode_at", "_modes", "family", "table")
    ]
    removals = [curve.removal([0.01, 0.1, 1.0, 3.0]).tolist() for curve in plant.curves]
    setpoints = [(type(curve), curve.target, curve.slip_limit) for curve in plant.curves]
    return repr([plain, setpoints, removals])


def test_a_change_to_any_value_gives_what_it_would_with_nothing_remembered(monkeypatch):
    shape = {"plants": 1, "outages": 2, "slots": 2}
    fleet = oracle.random_period_fleet(1, oracle.FEATURES, bind=False, **shape)
    assert fleet.curves and fleet.periods
    outcomes = {outcome(fleet)}
    for name in altered(fleet):
        remembered = outcome(fleet), outcome(fleet)
        with monkeypatch.context() as forgetful:
            forgetful.setattr(plants, "CACHE", cache.Cache())
            forgetful.setattr(plant_checks, "CACHE", cache.Cache())
            assert remembered == (outcome(fleet),) * 2, name
        outcomes.add(remembered[0])
    assert len(outcomes) > 60


def test_a_fleet_field_is_in_the_key_or_known_to_be_left_out():
    """A new field of Fleet must go into shared_key if a plant depends on it."""
    in_keys = {"settings", "catalysts", "periods", "loads", "curves", "plants"}
    assert {field.name for field in Fleet.DESCRIPTOR.fields} == in_keys | {"stock"}


def _usual(fleet):
    pass


def _many_levels(fleet):
    fleet.settings.setpoint_levels = 51


def _table_at_many_levels(fleet):
    fleet.settings.setpoint_levels = 12
    rps = [0.02 * step for step in range(1, 150)]
    fleet.curves.append(oracle.sampled_table("vendor", 260, rps, [5]))
    fleet.plants[0].curve = "vendor"


def _many_catalysts(fleet):
    while len(fleet.catalysts) < 32:
        fleet.catalysts.add().CopyFrom(fleet.catalysts[0])
        fleet.catalysts[-1].catalyst = str(len(fleet.catalysts))


def _many_periods(fleet):
    for month in range(1, 13):
        dates = {"start_date": f"2010-{month:02}-01", "end_date": f"2010-{month:02}-20"}
        fleet.periods.add(period=str(month), repeat="REPEAT_YEARLY", max_nox_tons=9, **dates)


@pytest.mark.parametrize(
    "grow", [_usual, _many_levels, _table_at_many_levels, _many_catalysts, _many_periods]
)
def test_plants_that_were_read_keep_to_the_size_of_the_cache(cases, monkeypatch, grow):
    fleet, room = read_fleet(cases / "one-plant"), 500_000
    grow(fleet)
    del fleet.plants[0].outages[1:]
    monkeypatch.setattr(plants, "CACHE", cache.Cache(room))
    tracemalloc.start()
    try:
        first = weakref.ref(plants.read_plants(fleet)[0])
        while first() and tracemalloc.get_traced_memory()[0] < 2 * room:
            fleet.plants[0].capacity_mw += 1
            assert plants.read_plants(fleet)[0].curves
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert room / 10 < held < room
