"""The flow methods on plants with a tail, loads, periods and layer limits, against brute force."""

from functools import cache
from unittest.mock import Mock

import numpy as np
import pytest

from denox.api.problems import InvalidRequestError
from denox.client import InvalidInputError
from denox.files import read_fleet
from denox.model.planning.schedules import LayerAction
from denox.optimizer.core.columns import FIGURES, SIGNS
from denox.optimizer.methods.flow.average_rp import add_average_rp
from denox.optimizer.methods.flow.formulation import FlowModel, networks_of
from denox.optimizer.solve.planner import Planner
from denox.v1 import fleet_pb2, solve_pb2
from tests import oracle
from tests.optimizer.proofs import assert_optimal, assert_true_claims

FLOW_METHODS = ["relaxed", "single-cut", "multi-cut", "average-rp", "lifted-cut"]
OF_ONE_PLANT = tuple(f for f in (*oracle.REAL_FEATURES, *oracle.FEATURES) if f != "penalty")
IN_CONSTANT_CONDITIONS = (
    *("min_rp", "rolling", "so2", "pressure_drop", "hg", "quotes", "no_average"),
    *("lead", "retirement"),
)
PERIOD_LIMITS = ("max_nox_tons", "max_work_usd", "max_layers", "max_avg_nox_lb_per_mmbtu")
PANELS = 400


@cache
def real_fleet(seed, features=OF_ONE_PLANT, plants=1):
    """It has one of the features in turn, and no limit on a period of the fleet."""
    always = [features[seed % len(features)]]
    fleet = oracle.random_real_fleet(seed, always, features, plants=plants, most=50)
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MIN_COST
    for period in fleet.periods:
        for field in PERIOD_LIMITS:
            period.ClearField(field)
    return fleet


def point_of(model, schedule):
    """The model's variables for a schedule, with each span's removal by the midpoint rule."""
    network, plant = model.network, model.network.plant
    flow = network.flow_of(tuple(LayerAction(*action, True) for action in schedule.work))
    values = np.zeros(len(model.program.costs))
    values[flow] = 1
    ends = [network.rp_at(share)[:, flow] for share in (0, 1)]
    kept = np.divide(ends[1], ends[0], out=np.ones_like(ends[0]), where=ends[0] > 0)
    rp = (ends[0] * kept ** ((np.arange(PANELS)[:, None, None] + 0.5) / PANELS)).sum(axis=2)
    for at, span in enumerate(network.spans):
        mode = plant.mode_in(span.segment, plant.levels.names(schedule.setpoint))
        values[model.removals[at]] = mode.removed(rp[:, at]).mean() / (mode.loads.treated or 1)
    for at, name in enumerate(model.program.names):
        if "_days_over_" in name:
            outage = model.names.nodes.index(name[-8:]) - 1
            days = sum(plant.catalysts.work_days[c] for o, _, c in schedule.work if o == outage)
            values[at] = max(0, days - plant.outages[outage].days)
    return values


@pytest.mark.parametrize("seed", oracle.seeds(len(OF_ONE_PLANT)))
def test_every_allowed_schedule_solves_the_model_at_no_more_than_its_cost(backend, seed):
    fleet = real_fleet(seed)
    model = FlowModel(*networks_of(fleet, backend))
    add_average_rp(model)
    figures, allowed = model.figures, oracle.schedules(fleet, 0)
    for schedule in allowed[:: 1 + len(allowed) // 25]:
        point = point_of(model, schedule)
        assert model.program.excess(point) < 1e-5
        for name, value in zip(FIGURES, (model.constants + point @ figures) * SIGNS, strict=True):
            if name.endswith("_usd"):
                assert 0 <= value <= getattr(schedule, name) * (1 + 1e-5)
            else:
                assert value == pytest.approx(getattr(schedule, name), 1e-5)


@pytest.mark.parametrize(
    ("seed", "method"),
    [(seed, FLOW_METHODS[seed % 4]) for seed in oracle.seeds(8)],
)
def test_a_flow_method_is_right_about_any_limits_of_single_plants(embedded, seed, method):
    fleet = real_fleet(seed, plants=1 + seed // 4 % 2)
    check = assert_true_claims if method == "relaxed" else assert_optimal
    check(fleet, embedded.solve(fleet, method=method, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize("seed", oracle.seeds(2))
def test_a_tail_does_not_count_against_the_fleets_budget(embedded, seed):
    fleet = fleet_pb2.Fleet()
    fleet.CopyFrom(real_fleet(seed, ("tail",), plants=2))
    fleet = oracle.add_fleet_limits(fleet, ["budget"], seed)
    best = oracle.best_plan(fleet)
    assert_optimal(fleet, embedded.solve(fleet, method="single-cut", gap=0), best)
    assert_true_claims(fleet, embedded.solve(fleet, method="relaxed"), best)


@pytest.mark.parametrize("seed", [2 + seed for seed in oracle.seeds(2)])
@pytest.mark.parametrize("method", ["multi-cut", "lifted-cut"])
def test_cuts_on_families_stay_valid_where_more_catalyst_breaks_a_limit(embedded, method, seed):
    fleet = real_fleet(seed, IN_CONSTANT_CONDITIONS)
    assert_optimal(fleet, embedded.solve(fleet, method=method, gap=0), oracle.best_plan(fleet))


@pytest.mark.parametrize(
    ("case", "plant", "field", "row"),
    [
        ("real-design-point", 1, "min_rp", "min_rp"),
        ("real-chemistry", 0, "max_so2_conversion_pct", "so2_conversion"),
        ("real-chemistry", 1, "min_hg_oxidation_pct", "hg_oxidation"),
        ("real-chemistry", 2, "max_pressure_drop_pa", "pressure_drop"),
    ],
)
def test_the_rows_of_a_layer_limit_allow_just_the_work_that_meets_it(
    backend, cases, case, plant, field, row
):
    fleet = read_fleet(cases / case, {"setpoint_levels": "2"})
    del fleet.plants[plant + 1 :], fleet.plants[:plant]
    only, free = fleet.plants[0], fleet_pb2.Fleet()
    only.min_removal_pct = only.min_avg_removal_pct = 0
    only.ClearField("design_removal_pct")
    for other in {"max_so2_conversion_pct", "min_hg_oxidation_pct"} - {field}:
        only.ClearField(other)
    free.CopyFrom(fleet)
    free.plants[0].ClearField(field)
    model = FlowModel(*networks_of(fleet, backend))
    rows = [each for each in model.program.rows if row in each.name]
    points = {s.work: point_of(model, s) for s in oracle.schedules(free, 0) if s.setpoint}
    in_model = {work for work, at in points.items() if all(r.excess(at) <= 0 for r in rows)}
    assert set() < in_model == {s.work for s in oracle.schedules(fleet, 0)} < points.keys()


@cache
def with_only(feature):
    return oracle.random_real_fleet(1, [feature], (), bind=False, most=20)


@pytest.mark.parametrize(
    ("feature", "words"),
    [
        ("wear", "periods"),
        ("tail", "lookahead"),
        ("loads", "periods|load bands"),
        ("levels", "levels"),
        ("design", "design point"),
        ("tables", "curve"),
    ],
)
def test_lifted_cut_refuses_what_only_single_cut_can_serve(embedded, feature, words):
    with pytest.raises(InvalidInputError, match=f"({words}).*single-cut"):
        embedded.solve(with_only(feature), method="lifted-cut")


@pytest.mark.parametrize("method", FLOW_METHODS)
def test_a_limit_on_a_shared_period_and_a_change_penalty_are_refused(embedded, cases, method):
    for fleet, words in [
        (read_fleet(cases / "real-permits"), '"permit"'),
        (read_fleet(cases / "one-plant", {"change_penalty_usd": "1"}), "change penalty"),
    ]:
        with pytest.raises(InvalidInputError, match=f"{words}.*pricing"):
            embedded.solve(fleet, method=method)
        with pytest.raises(InvalidInputError, match=f"{words}.*pricing"):
            embedded.export(fleet)


@pytest.mark.parametrize("method", [solve_pb2.METHOD_SGO, solve_pb2.METHOD_SINGLE_CUT])
def test_a_method_refuses_before_the_current_plan_is_continued(backend, cases, method):
    fleet = read_fleet(cases / "real-tail-budget", {"lookahead_years": "20"})
    only_counts = Mock(spec=["enumerate", "limit_time"], enumerate=backend.enumerate)
    with pytest.raises(InvalidRequestError, match="pricing"):
        Planner(fleet, solve_pb2.SolveOptions(method=method), only_counts)
