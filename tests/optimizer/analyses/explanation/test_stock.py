"""Explanations of fleets with stock, held against brute force."""

import json

import pytest

from denox.cli.main import main
from denox.files import read_fleet
from denox.report.text.explanation import explanation_text
from denox.v1 import plan_pb2
from tests import oracle
from tests.optimizer.analyses.explanation.test_explanation import assert_explained
from tests.optimizer.proofs import OBJECTIVES

_MIXES = [
    ("shared", "chain"),
    ("own", "spare"),
    ("shared", "tail"),
    ("shared", "budgets", "locks"),
    ("shared", "scarce"),
    ("own", "scarce", "caps"),
    ("several", "retirement"),
]


def explained(client, seed):
    shape = {"objective": OBJECTIVES[seed % 5 % 3], "pooled": seed % 11 == 10, "most": 25}
    fleet = oracle.random_stock_fleet(seed, _MIXES[seed % len(_MIXES)], maybe=(), **shape)
    response = assert_explained(client, fleet)
    warehouses = {plant.module or plant.plant for plant in fleet.plants}
    items = {catalyst.uses for catalyst in fleet.catalysts} - {""}
    assert len(response.stock) == len(warehouses) * len(items) * response.best.HasField("plan")


@pytest.mark.parametrize("seed", oracle.seeds(1))
def test_explain_agrees_with_brute_force_on_stock(embedded, seed):
    explained(embedded, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 5, 10])
def test_explain_agrees_with_brute_force_on_stock_with_a_tail_budgets_or_a_pool(embedded, seed):
    explained(embedded, seed)


@pytest.fixture
def offer(cases):
    """Two plants need one layer each. They share one set that is paid for, and buy the other."""
    fleet = read_fleet(cases / "late-outage")
    del fleet.catalysts[1:], fleet.plants[0].outages[1:]
    fleet.catalysts.append(fleet.catalysts[0])
    spare, plant = fleet.catalysts[1], fleet.plants[0]
    spare.catalyst, spare.uses, spare.price_usd_per_m3 = "spare", "spare set", 0
    plant.outages.add(start_date="2012-10-01", end_date="2012-10-11")
    plant.module, plant.min_avg_removal_pct, fleet.settings.reserve_days = "large", 0, 0
    fleet.plants.append(plant)
    fleet.plants[1].plant = "4"
    fleet.stock.add(module="large", item="spare set", sets=1)
    return fleet


def test_one_more_spare_set_is_worth_the_layer_that_need_not_be_bought(embedded, offer):
    response = embedded.explain(offer, gap=0)
    (reason,) = response.stock
    assert (reason.module, reason.plant, reason.item) == ("large", "", "spare set")
    assert reason.gain == reason.most_gain == pytest.approx(252.8 * 5300)
    assert "Module large, spare set: $1,339,840\n" in explanation_text(offer, response)
    held_back = [
        g.gain for p in response.plants for g in p.gains if g.limit == plan_pb2.LIMIT_STOCK
    ]
    assert held_back == [pytest.approx(252.8 * 5300)]


def test_a_set_that_no_plan_would_take_is_worth_nothing(embedded, offer):
    offer.stock[0].sets = 3
    response = embedded.explain(offer)
    assert [(reason.gain, len(reason.with_one_more.changes)) for reason in response.stock] == [
        (0, 0)
    ]
    assert "In every warehouse, one more set gains nothing" in explanation_text(offer, response)


@pytest.mark.slow
def test_work_that_leaves_another_plant_its_set_cannot_be_done_without(embedded, offer):
    new, spare = offer.catalysts
    offer.catalysts.append(new)
    offer.catalysts[2].catalyst, offer.catalysts[2].activity_pct = "weak", 1
    new.leaves, new.lead_days, offer.stock[0].sets = "spare set", 5000, 0
    spare.turnaround_days, giver = 90, offer.plants[1]
    giver.outages[1].start_date, giver.outages[1].end_date = "2011-05-01", "2011-05-11"
    giver.min_removal_pct = 0
    del giver.outages[0]
    del offer.plants[0].outages[0]
    offer.plants[0].min_removal_pct = 60
    (pull,) = (each for each in assert_explained(embedded, offer).work if each.plant == "4")
    (obstacle,) = pull.without_layer.obstacles
    assert (obstacle.module, obstacle.item, obstacle.date) == ("large", "spare set", "2012-07-03")


@pytest.mark.slow
def test_the_command_gives_a_sets_worth_as_json(cases, capsys):
    assert main(["explain", str(cases / "real-stock"), "--json", "--gap", "0"]) == 0
    reason = json.loads(capsys.readouterr().out)["stock"][0]
    assert reason["gain"] == pytest.approx(-reason["with_one_more"]["extra_usd"])
    assert (reason["module"], reason["item"], reason["gain"] > 0) == ("A", "used once", True)
