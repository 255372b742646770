"""Money and stock in the text report, with figures worked out by hand."""

import pytest

from denox.report import report_text
from denox.report.view.supply import assumed_purchase_words
from denox.v1.optimizer_pb2 import EvaluateResponse
from denox.v1.plan_pb2 import Plan
from tests.simulator.owned_sets import owning_fleet
from tests.simulator.simulating import simulated


def words(fleet, plan=None):
    text = report_text(fleet, EvaluateResponse(plan=plan or simulated(fleet)))
    assert max(map(len, text.splitlines())) <= 100
    return " ".join(text.split())


@pytest.fixture
def fleet(cases):
    """After four years a layer of 268.8 m3 costs $807,400 times 1.4641."""
    fleet = owning_fleet(cases, {"P": [(1461, 4, "regen")]}, [("used once", 2, 0)])
    fleet.settings.escalation_pct, fleet.settings.discount_rate_pct = 10, 21
    return fleet


def test_work_is_in_the_money_of_the_day_with_present_value_labelled_beside_it(fleet):
    text = words(fleet)
    assert "Send by the day P 2014-01-01 to 2014-01-11 change layer 4 to regen" in text
    assert "2013-10-03 $1,182,114" in text
    assert "m3 the day value 2014 1 269 $1,182,114 $551,465" in text
    assert "money of the day present value Catalyst work $1,182,114 $551,465" in text
    assert ", as present value To budget $" in text and "$1,182,114 is catalyst work" in text
    assert "discounted at 21 % a year" in text and "rise by 10 % a year from 2010-01-01" in text


def test_without_discounting_there_is_one_kind_of_money(fleet):
    fleet.settings.discount_rate_pct = 0
    text = words(fleet)
    assert "Catalyst work $1,182,114 Ammonia" in text and "resent" not in text


def test_both_dates_of_an_order_fit_in_a_terminal(fleet):
    fleet.catalysts[1].lead_days, fleet.plants[0].outages[0].locked = 365, True
    assert "P 2014-01-01 change layer 4 to regen (locked) 2013-01-01 2013-10-03 $" in words(fleet)


def test_an_earlier_servers_plan_shows_its_present_value_and_no_zeros_to_budget(fleet):
    fleet.catalysts[1].lead_days = 365
    plan = simulated(fleet)
    plan.ClearField("cash")
    plan.plants[0].ClearField("orders")
    text = words(fleet, plan)
    assert "regen 2013-01-01" in text and "Catalyst work $551,465 Ammonia" in text
    assert "To budget" not in text and "Work by year" not in text


def test_the_stock_counts_what_is_listed_pulled_taken_left_and_lacking(cases):
    jobs = {"P": [(100, 4, "regen"), (300, 3, "spare")], "Q": [(500, 4, "new")]}
    text = words(owning_fleet(cases, jobs, [("used once", 2, 0), ("used once", 7, 9000)]))
    assert "A used once 2 3 1 4 " in text and "A spare set 0 0 1 0 1 " in text


def test_many_warehouses_are_added_up_by_item(cases):
    jobs = {f"P{number}": [(100, 4, "new")] for number in range(13)}
    assert "all 13 used once 0 13 0 13 Plants" in words(owning_fleet(cases, jobs, module=""))


def test_the_answer_says_how_many_cheap_layers_it_assumes_can_be_bought(cases):
    fleet = owning_fleet(cases, {"P": [(100, 4, "regen"), (300, 3, "regen")]})
    assert "assumes" not in words(fleet)
    fleet.catalysts[1].uses = ""
    assert "Supply The plan assumes that 2 layers of regen can be bought." in words(fleet)


@pytest.mark.parametrize(
    ("layers", "expected"),
    [(0, "1 layer of R for the tail can"), (3, "3 layers of R, and 1 more for the tail, can")],
)
def test_layers_assumed_for_the_tail_are_counted_apart(layers, expected):
    plan = Plan(assumed_purchases=[{"catalyst": "R", "layers": layers, "tail_layers": 1}])
    assert expected in assumed_purchase_words(plan)[0]
