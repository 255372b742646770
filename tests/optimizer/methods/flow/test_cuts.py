"""The model and each kind of cut, held against every schedule that brute force allows."""

import random
from itertools import product

import numpy as np
import pytest

from denox.files import read_fleet
from denox.model import costs
from denox.model.costs import COSTS
from denox.model.planning.schedules import LayerAction, with_work
from denox.optimizer.core.columns import COST, SIGNS, ColumnPool
from denox.optimizer.methods.flow.average_rp import add_average_rp
from denox.optimizer.methods.flow.cuts.bands import add_bands
from denox.optimizer.methods.flow.cuts.covers import Covers
from denox.optimizer.methods.flow.cuts.lifting import Lifting
from denox.optimizer.methods.flow.cuts.tangents import Tangents
from denox.optimizer.methods.flow.feasibility_oracle import FeasibilityOracle
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.formulation.network import HIGH, LOW, networks_of
from denox.optimizer.methods.flow.lifted_cut import lifted_cuts
from denox.optimizer.methods.flow.multi_cut import multi_cuts
from denox.optimizer.methods.flow.single_cut import single_cuts
from denox.simulator.events import calendar
from denox.simulator.events.accounts import Accounts
from denox.simulator.events.history import History
from denox.v1 import fleet_pb2
from tests import oracle

SEEDS = range(16)


class Bench:
    """A plant's model, and the point in it that stands for a schedule."""

    def __init__(self, fleet, backend):
        (self.network,) = networks_of(fleet, backend)
        self.fleet, self.model, self.pool = fleet, FlowModel(self.network), ColumnPool(1)
        self.oracle = FeasibilityOracle(self.network, fleet, backend, self.pool)

    def flow(self, work):
        return self.network.flow_of(tuple(LayerAction(*action, True) for action in work))

    def every_flow(self):
        """Every flow with at most one layer action in an outage, feasible or not."""
        plant = self.network.plant
        actions = [None, *product(range(len(plant.slots)), range(len(self.fleet.catalysts)))]
        for choice in product(actions, repeat=len(plant.outages)):
            flow = self.flow([(at, *action) for at, action in enumerate(choice) if action])
            if flow is not None:
                yield flow

    def some_flows(self, count):
        flows = list(self.every_flow())
        return random.Random(0).sample(flows, min(count, len(flows)))

    def point(self, flow, setpoint):
        model, network, plant = self.model, self.network, self.network.plant
        values, names = np.zeros(len(model.program.costs)), model.program.names
        values[flow] = 1
        curve, work = plant.curves[setpoint], network.work_of(flow)
        history = History(plant, plant.levels.names(setpoint), with_work(plant.outages, work))
        calendar.simulate([history])
        accounts = Accounts([history])
        sag_hours = accounts.spans.integrals()[0].sag
        reagent_usd = accounts.running_usd[0, :, COSTS.index("reagent_usd")]
        values[model.removals] = curve.target - sag_hours / network.span_hours
        for at, name in enumerate(names):
            if "_days_over_" in name:
                outage = model.names.nodes.index(name[-8:]) - 1
                days = sum(plant.catalysts.work_days[p.catalyst] for p in work if p[0] == outage)
                values[at] = max(0, days - plant.outages[outage].days)
        if slips := [at for at, name in enumerate(names) if "_slip_" in name]:
            values[slips] = reagent_usd / model.slip_usd - values[model.removals]
            values[slips[0] - 1] = setpoint
        return values

    def holds(self, values, rows=None):
        listed = values.tolist()
        return all(row.excess(listed) <= 1e-8 for row in rows or self.model.program.rows)

    def allowed(self):
        for schedule in oracle.schedules(self.fleet, 0):
            yield schedule, self.point(self.flow(schedule.work), schedule.setpoint)


def small_plant(seed):
    """For odd seeds, the minimum average is just below that of the current plan."""
    fleet = oracle.random_fleet(seed, plants=1, most=400)
    plant = fleet.plants[0]
    if seed % 2:
        plant.min_avg_removal_pct = 0.998 * oracle.score_plant(fleet, plant).avg_removal_pct
    return fleet


@pytest.mark.parametrize("seed", SEEDS)
def test_no_lifted_cut_removes_an_allowed_schedule_or_misprices_it(backend, seed):
    bench = Bench(small_plant(seed), backend)
    model = bench.model
    add_average_rp(model)
    tangents, covers = Tangents(model), Covers(model)
    lifting = Lifting(model, bench.oracle, tangents.high)
    for flow, setpoint in product(bench.some_flows(5), (LOW, HIGH)):
        verdicts = bench.oracle.score([flow])
        covers.cut_near(flow)
        if verdicts.too_weak[0, setpoint]:
            lifting.cut_no_stronger(flow, setpoint)
            assert not bench.holds(bench.point(flow, setpoint), model.program.rows[-1:])
        for claimed_removal in (0, 1):
            claim = np.zeros(len(model.program.costs))
            claim[model.removals] = claimed_removal
            tangents.cut(flow, setpoint, claim)
            lifting.cut_removal(flow, setpoint, verdicts.avg_removal[0, setpoint], claim)
    figures = model.figures
    for schedule, point in bench.allowed():
        assert bench.holds(point)
        priced = (model.constants + point @ figures) * SIGNS
        assert priced == pytest.approx(schedule[2:], 1e-6)


@pytest.mark.parametrize("usd_per_emitted_ton", [50, 5_000])  # below and above a ton's reagent
@pytest.mark.parametrize("seed", range(4))
def test_the_model_stays_a_lower_bound_with_a_new_cost_term(
    backend, monkeypatch, seed, usd_per_emitted_ton
):
    fleet = small_plant(2 * seed)
    plain, rates = (
        Bench(fleet, backend),
        costs.Rates(per_hour=9, per_emitted_ton=usd_per_emitted_ton),
    )
    new_term = costs.COST_TERMS[-1]._replace(rates=lambda *_: rates)
    monkeypatch.setattr(costs, "COST_TERMS", (*costs.COST_TERMS[:-1], new_term))
    priced, plant = FlowModel(plain.network), plain.network.plant
    for schedule, point in plain.allowed():
        work = plain.network.work_of(plain.flow(schedule.work))
        history = History(
            plant, plant.levels.names(schedule.setpoint), with_work(plant.outages, work)
        )
        calendar.simulate([history])
        (outcome,) = Accounts([history]).outcomes()
        before, after = (point @ model.figures[:, COST] for model in (plain.model, priced))
        assert before + 9 * plain.network.paid_hours.sum() < after <= outcome.figures["cost_usd"]


@pytest.mark.parametrize("seed", SEEDS)
def test_each_allowed_schedule_has_a_band_in_each_run_whose_lines_lie_below_it(backend, seed):
    bench = Bench(small_plant(seed), backend)
    program = bench.model.program
    tangents = Tangents(bench.model)
    first_row = len(program.rows)
    add_bands(bench.model, tangents)
    rows = program.rows[first_row:]
    levels = [row for row in rows if row.sense == "==" and tangents.high not in row.terms]
    groups = [row.terms for row in rows if tangents.high in row.terms]
    for schedule, point in bench.allowed():
        for level, bands in zip(levels, groups[schedule.setpoint :: 2], strict=True):
            rp = sum(point[at] * factor for at, factor in level.terms.items())
            inside = max(
                at for at in bands if at != tangents.high and rp >= -level.terms.get(at, 0)
            )
            point[inside] = 1
            point[inside + 1] = (rp + level.terms.get(inside, 0)) / -level.terms[inside + 1]
        assert bench.holds(point, rows)


@pytest.mark.parametrize("make_separator", [single_cuts, multi_cuts])
@pytest.mark.parametrize("seed", range(1, 12, 2))
def test_an_eliminated_schedule_is_either_scored_or_not_allowed(backend, seed, make_separator):
    bench = Bench(small_plant(seed), backend)
    cut = make_separator(bench.model, bench.oracle)
    for flow in bench.some_flows(12):
        cut(bench.point(flow, HIGH))
        assert not bench.holds(bench.point(flow, HIGH), bench.model.program.rows[-1:])
    scored = {(s.setpoint, tuple(p[:3] for p in s.work)) for s, *_ in bench.pool.of(0)}
    for schedule, point in bench.allowed():
        assert bench.holds(point) or schedule[:2] in scored


@pytest.mark.parametrize("seed", range(6))
def test_without_other_limits_the_flows_are_just_what_the_oldest_rule_allows(backend, seed):
    fleet = oracle.random_fleet(seed, plants=1)
    fleet.settings.change_rule = fleet_pb2.CHANGE_RULE_OLDEST
    fleet.settings.max_layers_per_outage = 1
    fleet.plants[0].min_removal_pct = fleet.plants[0].min_avg_removal_pct = 0
    fleet.plants[0].ClearField("max_cost_usd")
    bench = Bench(fleet, backend)
    flows = [flow for flow in bench.every_flow() if bench.holds(bench.point(flow, HIGH))]
    in_model = {tuple(action[:3] for action in bench.network.work_of(flow)) for flow in flows}
    assert in_model == {schedule.work for schedule in oracle.schedules(fleet, 0)}


@pytest.fixture
def three_outages(cases, backend):
    """The first three outages of one-plant, with an average that early work cannot reach."""
    fleet = read_fleet(cases / "one-plant")
    del fleet.plants[0].outages[3:]
    fleet.plants[0].min_avg_removal_pct = 84
    return Bench(fleet, backend)


def flows_cut_off(bench, make_separator, work):
    cut = make_separator(bench.model, bench.oracle)
    first_row = len(bench.model.program.rows)
    cut(bench.point(bench.flow(work), HIGH))
    on_edges = [
        r for r in bench.model.program.rows[first_row:] if max(r.terms) < len(bench.network)
    ]
    edges = np.eye(len(bench.network))
    return sum(not bench.holds(edges[flow].sum(axis=0), on_edges) for flow in bench.every_flow())


CHANGE_ADD_CHANGE_CLEAN = [(0, 2, 2), (1, 1, 2), (2, 3, 2)]


@pytest.mark.parametrize(("make_separator", "count"), [(single_cuts, 1), (multi_cuts, 27)])
def test_one_failed_sequence_of_three_cuts_off_27_as_in_table_4_9(
    three_outages, make_separator, count
):
    assert flows_cut_off(three_outages, make_separator, CHANGE_ADD_CHANGE_CLEAN) == count


def test_a_lifted_round_rules_out_more_than_one_family(three_outages):
    assert flows_cut_off(three_outages, lifted_cuts, CHANGE_ADD_CHANGE_CLEAN) > 2 * 27


def test_a_cover_cut_has_unit_coefficients_and_takes_a_flow_short_of_4_12(three_outages):
    model, idle = three_outages.model, three_outages.flow([])
    Covers(model).cut(idle)
    cover = model.program.rows[-1]
    assert (set(cover.terms.values()), cover.sense, cover.rhs) == ({1}, ">=", 1)
    assert not cover.terms.keys() & set(idle)
