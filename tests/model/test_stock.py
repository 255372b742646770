"""Moves of sets and the rows of a warehouse, worked by hand."""

import numpy as np
import pytest

from denox.api.convert.plants import read_plants
from denox.model.planning.schedules import Batch, LayerAction, Schedule
from denox.model.stock import moves_of, own_limits
from tests.api.validate.test_checks import fleet

NEW, REGEN = 0, 1


def plant(turnaround_days=90, sets=()):
    """Its outages start on days 100, 300 and 500. Slot 0 is empty, and slot 1 has a new layer."""
    given = fleet()
    settings, message = given.settings, given.plants[0]
    settings.horizon_start, settings.horizon_end = "2027-01-01", "2029-01-01"
    del given.catalysts[1:], given.plants[1:], message.outages[:]
    new = given.catalysts[0]
    given.catalysts.add().CopyFrom(new)
    regen, new.leaves = given.catalysts[1], "used"
    regen.catalyst, regen.uses, regen.turnaround_days = "again", "used", turnaround_days
    for month in ("2027-04-11", "2027-10-28", "2028-05-15"):
        message.outages.add(start_date=month, end_date=f"{month[:8]}30")
    for from_date, count in sets:
        message.stock.add(item="used", sets=count, from_date=from_date)
    (read,) = read_plants(given)
    assert read.slots.first_catalysts[:2] == [None, NEW]
    return read


def rows(limits):
    return list(zip(limits.days.tolist(), limits.values.tolist(), strict=True))


def use(read, *actions):
    batch = Batch.of([Schedule(0, tuple(LayerAction(*action) for action in actions))])
    return own_limits(read).use(moves_of(read, batch), 1)[0].tolist()


def test_a_row_is_the_last_day_to_take_a_set_before_one_can_come():
    assert rows(own_limits(plant())) == [(10, 0), (210, 0), (410, 0)]
    # The takes of days 0 and 50 both come before the first outage can leave a set.
    assert rows(own_limits(plant(250))) == [(50, 0), (250, 0)]


def test_a_row_allows_the_sets_that_have_come_by_its_day():
    sets = [("2020-01-01", 1), ("2027-07-30", 2), ("2028-02-16", 1)]  # on days 0, 210 and 411
    assert rows(own_limits(plant(sets=sets))) == [(10, 1), (210, 3), (410, 3)]


def test_so_many_sets_that_they_cannot_run_out_need_no_row():
    assert not own_limits(plant(sets=[("", 100)]))


@pytest.mark.parametrize(
    ("actions", "expected"),
    [
        ([(0, 0, NEW, False)], [0, 0, 0]),  # an addition leaves nothing
        ([(0, 1, NEW, True), (1, 0, REGEN, False)], [0, 0, 0]),
        ([(1, 1, REGEN, True)], [0, 1, 0]),  # its own layer comes out too late for it
        ([(0, 1, REGEN, True), (1, 1, NEW, True)], [1, 0, 0]),  # a regenerated layer leaves none
        ([(0, 0, NEW, False), (1, 0, NEW, True)], [0, 0, -1]),
    ],
)
def test_a_row_counts_the_sets_taken_less_those_left(actions, expected):
    assert use(plant(), *actions) == expected


def test_a_set_can_be_pulled_and_put_back_on_one_day():
    assert use(plant(0), (1, 1, REGEN, True)) == [0, 0, 0]


def test_a_move_is_charged_the_prices_of_all_rows_from_its_day_on():
    read = plant()
    batch = Batch.of([Schedule(0, (LayerAction(1, 1, REGEN, True),))])
    prices = own_limits(read).with_values(np.array([100.0, 20.0, 3.0]))
    assert prices.charges(moves_of(read, batch).numbers).tolist() == [-3, 23]
