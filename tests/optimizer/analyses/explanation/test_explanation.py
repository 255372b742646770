"""Explanations, held against brute force."""

import json

import pytest

from denox.cli.main import main
from denox.client import InvalidInputError
from denox.files import read_fleet
from denox.optimizer.backends.backends import Backends
from denox.report.text.explanation import explanation_text
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2, plan_pb2, solve_pb2
from tests import oracle
from tests.optimizer.analyses.explanation.claims import assert_true_claims
from tests.optimizer.proofs import OBJECTIVES, assert_optimal, limited_fleet


def assert_explained(client, fleet):
    response = client.explain(fleet, gap=0)
    assert_optimal(fleet, response.best, oracle.best_plan(fleet))
    if response.best.HasField("plan"):
        assert response.complete
        assert [(r.plant, r.piece.start_date, r.piece.work) for r in response.work] == [
            (plant.plant, outage.start_date, work)
            for plant in response.best.plan.plants
            for outage in plant.outages
            for work in outage.work
        ]
        assert len(response.plants) == len(fleet.plants)
        assert_true_claims(fleet, response)
    return response


def small_fleet(seed):
    objective, limits = OBJECTIVES[seed % 3], seed // 3 % 3
    return limited_fleet(seed, objective, limits, plants=2, outages=2, slots=3, most=60)


def pooled_fleet(seed):
    shape = {"plants": 2, "outages": 3, "catalysts": 1, "most": 30}
    return oracle.random_pooled_fleet(seed, objective=OBJECTIVES[seed % 3], **shape)


@pytest.mark.parametrize("seed", range(8))
def test_explain_agrees_with_brute_force(embedded, seed):
    assert_explained(embedded, small_fleet(seed))


def test_explain_agrees_with_brute_force_on_pooled_outages(embedded):
    seed = 10  # two outages start on the day of some work
    limits = sorted(oracle.FLEET_LIMITS)[: seed % 4]
    assert_explained(embedded, oracle.add_fleet_limits(pooled_fleet(seed), limits, seed))


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_explain_agrees_with_brute_force_on_periods_and_penalties(embedded, seed):
    shape = {"objective": OBJECTIVES[seed % 4 % 3], "most": 20, "outages": 2}
    always = [("caps", "penalty"), ("budgets", "lead"), ("layers", "floors")][seed % 3]
    assert_explained(
        embedded, oracle.random_period_fleet(seed, always, pooled=seed % 5 == 0, **shape)
    )


_MIXES = [
    ("tail", "no_average", "rolling", "loads"),
    ("tail", "rates", "stations", "penalty"),
    ("design", "min_rp", "hg", "wear"),
    ("so2", "pressure_drop", "quotes"),
    ("tail", "caps", "floors", "retirement"),
]


@pytest.mark.parametrize("seed", oracle.seeds(3))
def test_explain_agrees_with_brute_force_on_real_plants(embedded, seed):
    shape = {"objective": OBJECTIVES[seed // 5 % 4 % 3], "pooled": seed % 7 == 4, "most": 30}
    fleet = oracle.random_real_fleet(seed, _MIXES[seed % len(_MIXES)], unmet=0, **shape)
    limits = sorted(oracle.FLEET_LIMITS)[seed % 6 :][:1]
    assert_explained(embedded, oracle.add_fleet_limits(fleet, limits, seed))


def test_the_text_gives_what_a_cap_costs_and_the_lead_time_that_breaks(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    del fleet.catalysts[1:], fleet.plants[0].outages[1:]
    for start, end in (("2010-03-01", "2010-03-11"), ("2012-10-01", "2012-10-11")):
        fleet.plants[0].outages.add(start_date=start, end_date=end)
    fleet.plants[0].min_removal_pct, fleet.plants[0].min_avg_removal_pct = 60, 61
    fleet.catalysts[0].lead_days = 100
    ozone = fleet.periods.add(period="ozone", start_date="2011-05-01", end_date="2011-10-01")
    ozone.max_nox_tons = 1e6
    free = embedded.solve(fleet, gap=0).plan
    ozone.max_nox_tons = 0.99 * free.periods[0].nox_emitted_tons
    response = embedded.explain(fleet, gap=0)
    text = explanation_text(fleet, response)
    assert "The cap of ozone: " in text, text
    assert f"${response.best.plan.cost_usd - free.cost_usd:,.0f} less" in text
    (obstacle,) = response.work[0].without_substitute.obstacles
    assert (obstacle.limit, obstacle.proposed) == (plan_pb2.LIMIT_LEAD_TIME, 59)  # 2010-03-01


def test_work_that_a_plant_cannot_do_without_is_given_its_limit(client, cases):
    fleet = read_fleet(cases / "late-outage")
    del fleet.catalysts[1:], fleet.plants[0].outages[1:]
    fleet.plants[0].outages.add(start_date="2012-10-01", end_date="2012-10-11")
    needed = assert_explained(client, fleet).work[0]
    assert needed.piece.start_date == "2012-10-01"
    assert needed.without_substitute.status == solve_pb2.STATUS_INFEASIBLE
    assert needed.without_substitute.obstacles[0].limit == plan_pb2.LIMIT_FLOOR


def test_a_layer_is_valued_by_doing_without_it_and_not_by_its_slot(embedded, cases):
    fleet = read_fleet(cases / "six-plant")
    del fleet.plants[3:], fleet.plants[:2]
    response = embedded.explain(fleet)
    (reason,) = response.work
    (outage,) = (o for o in fleet.plants[0].outages if o.start_date == reason.piece.start_date)
    outage.locked = True
    outage.ClearField("work")
    worth_usd = embedded.solve(fleet, gap=0).plan.cost_usd - response.best.plan.cost_usd
    assert reason.without_layer.extra_usd == pytest.approx(worth_usd)
    assert reason.without.extra_usd < 500 < 100_000 < worth_usd
    text = explanation_text(fleet, response)
    assert text.index(f"Without it: ${worth_usd:,.0f} more") < text.index("With another slot in")


def test_another_setpoint_is_given_as_a_number(embedded, cases):
    fleet = read_fleet(cases / "six-plant")
    text = " ".join(explanation_text(fleet, embedded.explain(fleet)).split())
    assert f"Plant 3 would run at {fleet.plants[2].max_removal_pct:.1f} % removal" in text


def test_one_of_two_layers_in_an_outage_is_valued_in_whichever_slot(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    fleet.settings.objective, fleet.settings.max_layers_per_outage = OBJECTIVES[2], 2
    del fleet.catalysts[1:], fleet.plants[0].outages[1:]
    response = assert_explained(embedded, fleet)
    first, second = response.work
    assert first.without_layer == second.without_layer
    assert first.without_substitute != second.without_substitute
    fleet.settings.max_layers_per_outage = 1
    assert first.without_layer.avg_rp == pytest.approx(oracle.best_plan(fleet).value)
    assert "With one layer fewer in this outage: " in explanation_text(fleet, response)


def test_the_text_splits_a_layers_worth_between_the_horizon_and_the_tail(embedded, cases):
    fleet = read_fleet(cases / "real-tail")
    response = embedded.explain(fleet)
    best, other = response.best.plan, response.work[0].without_layer
    assert any(outage.work for outage in best.plants[1].tail.outages)
    assert all(r.piece.start_date < fleet.settings.horizon_end for r in response.work)
    horizon_usd, tail_usd = other.cost_usd - best.cost_usd, other.tail_usd - best.tail_usd
    text = " ".join(explanation_text(fleet, response).split())
    assert (
        f"Without it: ${horizon_usd + tail_usd:,.0f} more. It costs ${horizon_usd:,.0f} more in "
        f"the horizon, and ${tail_usd:,.0f} more in the tail."
    ) in text
    (change,) = response.work[1].without.changes
    assert len(change.dropped_in_tail) == len(change.added_in_tail) + 1
    assert "work on 1 layer fewer in the tail." in text


def test_a_budget_that_only_the_best_plan_meets_is_what_breaks(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    fleet.settings.budget_usd = oracle.best_plan(fleet).cost_usd + 0.01
    (obstacle,) = assert_explained(embedded, fleet).work[0].without_substitute.obstacles
    assert obstacle.limit == plan_pb2.LIMIT_FLEET_BUDGET


@pytest.mark.parametrize("searches", [0, 3, 6, 12])
def test_an_explanation_that_is_stopped_claims_only_what_is_true(embedded, monkeypatch, searches):
    fleet, made, search = small_fleet(4), [], Backends.search_columns
    stop = Deadline(cancelled=lambda: len(made) > 1 + searches)  # the first is of the probes
    monkeypatch.setattr(Backends, "limit_time", lambda *_: stop)
    monkeypatch.setattr(
        Backends, "search_columns", lambda *a, **k: (search(*a, **k), made.append(1))[0]
    )
    response = embedded.explain(fleet, gap=0)
    assert not response.complete
    assert_true_claims(fleet, response)
    assert "unfinished" in explanation_text(fleet, response)


def test_another_method_is_refused(client, cases):
    with pytest.raises(InvalidInputError, match="Only the method pricing"):
        client.explain(read_fleet(cases / "two-outages"), method="sgo")


def test_the_command_gives_the_same_figures_as_text_and_as_json(cases, capsys):
    assert main(["explain", str(cases / "two-outages"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert main(["explain", str(cases / "two-outages")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert f"Without it: ${answer['work'][0]['without_layer']['extra_usd']:,.0f} more" in text
    assert f"That is ${answer['more_removal'][0]['usd_per_ton']:,.2f} a ton." in text


def test_a_fleet_with_no_plan_gets_its_diagnosis(cases, capsys):
    assert main(["explain", str(cases / "late-outage")]) == 3
    assert "Plant 3 falls below its floor of 70 % on 2013-01-12" in capsys.readouterr().out


def test_a_name_stays_text(embedded, cases):
    fleet = read_fleet(cases / "two-outages")
    fleet.plants[0].plant = "3\u202e"
    text = explanation_text(fleet, embedded.explain(fleet))
    assert "Plant 3\\u202e" in text
    assert "\u202e" not in text


def test_an_addition_that_locked_work_changes_cannot_be_done_without(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    plant = fleet.plants[0]
    del fleet.catalysts[1:]
    plant.min_removal_pct = plant.min_avg_removal_pct = 0
    plant.outages[1].work.add(action=fleet_pb2.ACTION_CHANGE, layer=1, catalyst="new")
    plant.outages[1].locked = True
    (obstacle,) = assert_explained(embedded, fleet).work[0].without_layer.obstacles
    assert (obstacle.limit, obstacle.unlock) == (plan_pb2.LIMIT_SLOT, ["2014-11-15"])
