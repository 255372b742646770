"""The call Risk, and the command."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest

from denox.client import Client, InvalidInputError
from denox.files import read_fleet
from denox.optimizer.analyses.risk.estimates import chance, percentile
from denox.report.text.risk import risk_text, share
from tests.optimizer.analyses.risk.scenarios import scenario_fleet, with_spreads
from tests.rpc.processes import serve


@pytest.mark.parametrize("case", ["six-plant", "broken", "awkward", "edges"])
def test_with_no_uncertainty_risk_equals_evaluate(embedded, cases, case):
    fleet = with_spreads(read_fleet(cases / case), 0, 0, 0)
    plan, response = embedded.evaluate(fleet).plan, embedded.risk(fleet, samples=100)
    risk = response.risk
    assert response.plan == plan
    for cost in (risk.cost_p10, risk.cost_p50, risk.cost_p90):
        # The samples come from the kernel, and the plan from the event simulator.
        assert cost.low_usd == cost.usd == cost.high_usd == pytest.approx(plan.cost_usd, 1e-12)
    listed = [(p.plant, each) for p in risk.plants for each in p.limits]
    listed += [("", each) for each in risk.fleet_limits if each.chance.pct]
    assert {(plant, each.limit, each.chance.pct) for plant, each in listed} == {
        (each.plant, each.limit, 100) for each in plan.violations
    }
    assert risk.any_limit.pct == 100 * bool(plan.violations)


def test_a_budget_that_one_sigma_of_hours_uses_up_breaks_16_times_in_100(embedded, one_plant):
    busier = scenario_fleet(with_spreads(one_plant, 0, 0, 0), 0)
    busier.plants[0].operating_pct *= math.exp(0.05)
    one_plant.settings.budget_usd = embedded.evaluate(busier).plan.cost_usd
    risk = embedded.risk(with_spreads(one_plant, 0, 5, 0), samples=20_000).risk
    (budget,) = risk.fleet_limits
    assert budget.chance.pct == pytest.approx(100 * NormalDist().cdf(-1), abs=0.8)
    assert risk.cost_p50.usd < one_plant.settings.budget_usd < risk.cost_p90.usd


def test_one_seed_gives_one_answer_on_any_number_of_replicas(embedded, servers, six_plants):
    here = embedded.risk(six_plants, samples=4200, seed=3)
    with Client(servers.optimizer) as one:
        assert one.risk(six_plants, samples=4200, seed=3) == here
    with serve("simulator") as second:
        replicas = ["--simulator", f"{servers.simulator},{second.address}"]
        with (
            serve("optimizer", *replicas, "--generator", servers.generator) as optimizer,
            Client(optimizer.address) as two,
        ):
            assert two.risk(six_plants, samples=4200, seed=3) == here
        assert "RunSamples" in second.log
    assert embedded.risk(six_plants, samples=4200, seed=4).risk != here.risk


def test_a_plant_draws_the_same_whatever_plants_are_beside_it(embedded, six_plants):
    before = embedded.risk(six_plants, samples=2000).risk.plants
    twin = six_plants.plants[4]
    six_plants.plants.insert(0, twin)
    six_plants.plants[0].plant = "twin"
    after = embedded.risk(six_plants, samples=2000).risk.plants
    assert after[1:] == list(before) and after[0].limits != after[5].limits


def test_wilsons_interval_is_that_of_a_hand_calculation():
    assert (chance(10, 100).low_pct, chance(10, 100).high_pct) == pytest.approx(
        (5.523, 17.437), 1e-4
    )
    assert (chance(0, 100).low_pct, chance(0, 100).high_pct) == pytest.approx((0, 3.6993), 1e-4)


@pytest.mark.parametrize("pct", [10, 50, 90])
def test_a_percentiles_interval_covers_the_truth_as_often_as_it_claims(pct):
    drawn = np.sort(np.random.default_rng(pct).random((1000, 400)))
    intervals = [percentile(costs, pct) for costs in drawn]
    assert 930 <= sum(each.low_usd <= pct / 100 <= each.high_usd for each in intervals) <= 980


def test_few_samples_give_no_interval_for_the_tails(embedded, one_plant):
    response = embedded.risk(one_plant, samples=10)
    assert not response.risk.cost_p90.HasField("high_usd")
    assert risk_text(one_plant, response).count("too few scenarios") == 2


def test_a_small_chance_is_not_shown_as_none():
    assert [share(p) for p in (0, 0.004, 12.34, 99.99)] == ["0.0 %", "0.004 %", "12.3 %", "99.99 %"]


def test_too_many_runs_are_refused_with_the_most_that_would_do(embedded, one_plant):
    for number in range(249):
        one_plant.plants.append(one_plant.plants[0])
        one_plant.plants[-1].plant = f"copy {number}"
    with pytest.raises(InvalidInputError, match="800,000 or fewer"):
        embedded.risk(one_plant, samples=1_000_000)


def test_the_command_shows_in_text_what_its_json_holds(denox, folder):
    words = "risk", folder, "--samples", 500, "--seed", 7, "--set", "budget_usd=1"
    text, risk = denox(*words), json.loads(denox(*words, "--json").out)["risk"]
    assert (text.status, risk["samples"]) == (0, 500)
    assert f"{risk['plants'][0]['any_limit']['pct']:.1f} %" in text.out
    assert f"${risk['cost_p90']['usd']:,.0f}" in text.out
    assert "fleet budget  100.0 %" in text.out and "even if all goes as planned" in text.out


@pytest.mark.parametrize("words", ["--samples 0", "--samples 1000001", "--samples -1", "--seed -1"])
def test_the_command_names_a_bad_flag(denox, folder, words):
    done = denox("risk", folder, *words.split())
    assert done.status == 2 and done.err.startswith(f"{words.split()[0]}: ")
