"""Random plants at random prices, each with the value of every allowed schedule."""

import math
import random
from functools import cache, partial

import numpy as np
import pytest

from denox.api.convert.batches import read_schedules
from denox.generator.pricing.search import Searches
from denox.rpc.deadline import Deadline
from denox.v1 import fleet_pb2 as pb
from denox.v1.generator_pb2 import Prices, SearchRequest, StockRows
from tests import oracle
from tests.oracle.brute_force import FIGURES, stock_checks, work_sequences
from tests.oracle.fleets import date_text
from tests.oracle.mixtures import MIXTURES, fleet_of_kind
from tests.oracle.periods import USES, day_of, limits_of, spans
from tests.oracle.scoring import Reactor
from tests.oracle.stock import balance, items_of

_PRICED = (*FIGURES, "changed_outages")
_SIGNS = (1, -1, -1, -1, 1, 1, 1)


def _plain(rng, seed):
    shape = rng.choice([(3, 3, 2), (4, 2, 2), (5, 2, 1), (3, 2, 3), (2, 4, 2)])
    return oracle.random_fleet(seed, 1, *shape)


def _mixed(rng, seed, shapes=((3, 2, 2), (4, 2, 1), (2, 3, 2), (3, 3, 1)), **options):
    shape = dict(zip(("outages", "slots", "catalysts"), rng.choice(shapes), strict=True))
    return oracle.random_period_fleet(seed, **{"plants": 1, **shape, **options})


def _pooled(rng, seed):
    return _mixed(rng, seed, [(3, 2, 1), (2, 2, 2)], plants=2, pooled=True, bind=False)


def _many_slots(rng, seed):
    return _mixed(rng, seed, [(2, 9, 1), (1, 12, 1), (1, 10, 2), (2, 11, 1)], most=100)


def _several_layers(rng, seed):
    fleet = _mixed(rng, seed, [(2, 3, 1), (1, 4, 2), (2, 2, 2), (1, 6, 1)])
    fleet.settings.max_layers_per_outage = rng.choice([2, 3, 12])
    return fleet


def _nothing_to_choose(rng, seed):
    fleet = _mixed(rng, seed, [(0, 2, 1)] if seed % 2 else [(2, 2, 1)])
    if seed % 2 == 0:  # no catalysts, and so an empty reactor
        fleet.ClearField("catalysts")
        for part in (*fleet.plants[0].slots, *fleet.plants[0].outages):
            for field in {"catalyst", "installed", "age_hours", "work"} & set(dir(part)):
                part.ClearField(field)
        _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
    return fleet


def _back_to_back(rng, seed):
    fleet = _mixed(rng, seed)
    outages = sorted(fleet.plants[0].outages, key=lambda outage: outage.start_date)
    day = max(0, day_of(fleet.settings, outages[0].start_date))
    for outage in outages:
        outage.start_date, outage.end_date = date_text(day), date_text(day := day + 6)
    _lift_limits(fleet, "min_removal_pct")
    return fleet


def _tables(rng, seed):
    return _mixed(rng, seed, always=["tables"])


def _odd_decay(rng, seed):
    """Layers that hardly decay, or that decay so fast that they are spent within a run."""
    fleet = _mixed(rng, seed)
    hours = rng.choice([[1e8], [1e8, 40_000], [1500, 40_000], [1500]])
    for slot in fleet.plants[0].slots:
        slot.decay_hours, slot.blockage_pct_per_1000h = rng.choice(hours), 0
    if 1500 in hours:
        _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
        fleet.plants[0].min_avg_removal_pct = rng.choice([0, 3, 15])
    return fleet


def _real(mixture, rng, seed):
    """More sequences than a whole fleet could have, so that a bound has many states to merge."""
    plants = 2 if mixture in ("pooled", "shared") else 1
    return fleet_of_kind(mixture, seed, plants=plants, bind=plants == 1, unmet=0.03, most=250)


def _tail_average(rng, seed):
    """A long tail in which removal sags, with a limit that only some schedules' averages meet."""
    shape = {"plants": 1, "outages": 1, "slots": rng.choice([1, 2]), "catalysts": 1}
    fleet = oracle.random_real_fleet(seed, (), ["loads", "wear", "heat"], unmet=0, **shape)
    settings, plant = fleet.settings, fleet.plants[0]
    settings.lookahead_years, settings.max_layers_per_outage = 4, 1
    first = day_of(settings, settings.horizon_end)
    starts = [first // 2, *(first + 300 * n + rng.randint(0, 200) for n in range(4))]
    outages = [pb.Outage(start_date=date_text(day), end_date=date_text(day + 20)) for day in starts]
    plant.CopyFrom(oracle.with_outages(settings, plant, outages))
    _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
    for slot in plant.slots:
        slot.decay_hours = rng.uniform(15_000, 30_000)
    reactor = Reactor(fleet, plant, high=True)
    scores = [score for _, score in work_sequences(reactor, reactor.start, 0, ())]
    averages = sorted(min(each.avg_removal_pct, each.tail.avg_removal_pct) for each in scores)
    plant.min_avg_removal_pct = averages[int(len(averages) * rng.uniform(0.3, 0.8))] - 1e-3
    return fleet


def _dear_disposal(rng, seed):
    """What a change costs depends much on the layer that comes out."""
    fleet = oracle.random_real_fleet(
        seed, ["quotes"], (), plants=1, outages=3, slots=2, catalysts=2
    )
    fleet.settings.disposal_usd_per_m3, plant = 20_000, fleet.plants[0]
    del plant.quotes[:]
    for catalyst, share in zip(fleet.catalysts, rng.sample([0.6, 1.6], 2), strict=True):
        catalyst.volume_m3, catalyst.area_m2_per_m3 = plant.slots[0].volume_m3 * share, 400 / share
    _lift_limits(fleet, "min_removal_pct")
    return fleet


def _blocked(rng, seed):
    """Layers so blocked at the start that the limit on pressure drop has some of them changed."""
    shape = {"plants": 1, "outages": 3, "slots": 2, "catalysts": 2}
    fleet = oracle.random_real_fleet(seed, ["pressure_drop"], ["wear"], unmet=0, **shape)
    plant = fleet.plants[0]
    _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
    plant.ClearField("max_pressure_drop_pa")
    for slot in plant.slots:
        slot.blockage_pct_per_1000h = rng.uniform(2, 4)
        if slot.catalyst:
            slot.age_hours = rng.uniform(8000, 15_000)
    reactor = Reactor(fleet, plant)
    drops = [s.worst.pressure_drop_pa for _, s in work_sequences(reactor, reactor.start, 0, ())]
    plant.max_pressure_drop_pa = sorted(drops)[len(drops) // 2] * 1.001
    return fleet


def _stock(kind, rng, seed):
    """One plant with many sequences of work. Its sisters are only prices and limits."""
    options = {"plants": 2 if "pooled" in kind else 1, "most": rng.choice([150, 400])}
    options |= oracle.STOCK_KINDS[kind]
    number = 100 * seed + list(oracle.STOCK_KINDS).index(kind)
    return oracle.random_stock_fleet(number, bind="pooled" not in kind, **options)


def _one_slot(rng, seed):
    """Many schedules reach the same layer with other sets in hand, and it pays to keep one."""
    shape = {"plants": 1, "slots": 1, "outages": 5}
    fleet = oracle.random_stock_fleet(seed, ["own"], (), bind=False, **shape)
    plant, (new, regen) = fleet.plants[0], fleet.catalysts
    fleet.settings.escalation_pct, new.leaves, regen.leaves = 60, "", ""
    regen.turnaround_days = rng.choice([0, 500])
    plant.ClearField("stock")
    plant.stock.add(item=regen.uses, sets=1)
    plant.slots[0].decay_hours = 6000
    _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
    return fleet


def _dear_sets(rng, seed):
    """A layer earns more as a set than it costs, and several go into one outage."""
    fleet = oracle.random_stock_fleet(seed, ["shared", "several"], ["penalty"], plants=1, most=600)
    if seed % 2 == 0:  # no set can be left before the third outage, so work need not always pay
        plant, (new, regen) = fleet.plants[0], fleet.catalysts
        new.labor_usd, fleet.settings.max_layers_per_outage = 10_000_000, 1
        regen.leaves, new.lead_days = "", Reactor(fleet, plant).stops[1].start
        for outage in plant.outages:
            outage.locked = False
        for slot in filter(lambda slot: slot.catalyst, plant.slots):
            slot.catalyst = regen.catalyst
        _lift_limits(fleet, "min_removal_pct", "min_avg_removal_pct")
    return fleet


def _stock_rows(rng, fleet):
    """Some items and days for the first plant's module: mostly days of takes, or beside one."""
    module, items = fleet.plants[0].module, items_of(fleet)
    rows = {
        (items.index(item), max(0, day + rng.choice([0, 0, 0, -1, 1, 200])))
        for name, item, day in stock_checks(fleet)
        if name == module and rng.random() < 0.8
    }
    return sorted(rows)


def _lift_limits(fleet, *fields):
    plant = fleet.plants[0]
    for field in fields:
        setattr(plant, field, 0)
    for field in ("max_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu", "max_cost_usd"):
        if field != "max_avg_nox_lb_per_mmbtu" or plant.HasField("min_avg_removal_pct"):
            plant.ClearField(field)
    for period in (*fleet.periods, *plant.periods):
        period.ClearField("max_nox_lb_per_mmbtu")
        period.min_removal_pct = 0


KINDS = {
    make.__name__.strip("_"): make
    for make in (
        *(_plain, _mixed, _pooled, _many_slots, _several_layers),
        *(_nothing_to_choose, _back_to_back, _tables, _odd_decay),
    )
}
REAL_KINDS = {f"real_{name}": partial(_real, name) for name in MIXTURES}
REAL_KINDS |= {f"real{make.__name__}": make for make in (_tail_average, _dear_disposal, _blocked)}
KINDS |= REAL_KINDS
STOCK_KINDS = {
    f"stock_{kind}": partial(_stock, kind)
    for kind, options in oracle.STOCK_KINDS.items()
    if "parts" not in options["always"]
}
STOCK_KINDS |= {f"stock{make.__name__}": make for make in (_one_slot, _dear_sets)}


@cache
class Case:
    """Searches a fleet's first plant. A schedule's key is its setpoint, work and timeline."""

    def __init__(self, kind, seed):
        self.seed, rng = seed, random.Random(seed)
        if kind in STOCK_KINDS:
            rng.seed(f"{kind} {seed}")
        self.fleet = fleet = (KINDS | STOCK_KINDS)[kind](rng, seed)
        has_total = kind in REAL_KINDS or kind in STOCK_KINDS
        self.rows = _stock_rows(rng, fleet)
        pooled = fleet.settings.outage_rule == pb.OUTAGE_RULE_POOLED
        shares = [at for at, _ in limits_of(spans(fleet.settings, fleet.periods))]
        self.priced = (*_PRICED, *["total_usd"] * has_total)
        self.names = np.array(
            [*self.priced, *["period_shares"] * len(shares), *["stock"] * len(self.rows)]
        )
        scales = [1.0, 10 ** rng.uniform(1, 4), rng.uniform(0, 50), 10 ** rng.uniform(5, 7), 100]
        scales.append(0 if kind == "plain" else 10 ** rng.uniform(4, 6.5))
        scales += [1.0] * has_total
        scales += [(3000, 2, 1e6, 3000)[at % len(USES)] * rng.random() ** 2 for at in shares]
        dearest = 8 if kind == "stock_dear_sets" else 6.7
        scales += [10 ** (dearest - rng.uniform(2.2, 0)) for _ in self.rows]
        self.prices = np.array([scale * (rng.random() < 0.5) for scale in scales])
        self.prices[0] = rng.random() < 0.8 or not self.prices.any()
        if has_total and self.prices[6]:  # the horizon's cost then counts only for a budget
            self.prices[0] *= rng.choice([0, 0, 0.5])
        self.outage_prices = [rng.choice([0, 1e5, 1e6]) for _ in oracle.pool_of(fleet) if pooled]
        schedules = [
            schedule
            for timeline in (sorted(oracle.timelines(fleet, 0)) if pooled else [None])
            for schedule in oracle.full_schedules(fleet, 0, timeline)
        ]
        self.limits = self._draw_limits(rng, schedules) if self.rows else {}
        figures = {
            (s.setpoint, s.work, s.timeline): np.array(
                [
                    *(
                        sign * getattr(s, name)
                        for sign, name in zip(_SIGNS, self.priced, strict=False)
                    ),
                    *(s.resources[n] for n in shares),
                    *(self._use(s, row) for row in self.rows),
                ]
            )
            for s in schedules
            if all(self._use(s, row) <= most for row, most in self.limits.items())
        }
        self.set_figures(figures)

    def _use(self, schedule, row):
        return -balance(schedule.moves, items_of(self.fleet)[row[0]], row[1])

    def _draw_limits(self, rng, schedules):
        """Mostly those that one schedule just meets. A negative one asks for sets to be left."""
        if not schedules or rng.random() < 0.4:
            return {}
        met, rows = rng.choice(schedules), _stock_rows(rng, self.fleet)
        room = [0] * 12 + [1, 1, 0.5, -1 if rng.random() < 0.3 else 0]
        return {row: self._use(met, row) + rng.choice(room) for row in rows if rng.random() < 0.6}

    def _message(self, values):
        items, days = zip(*values, strict=True)
        module = self.fleet.plants[0].module
        return StockRows(module=module, items=items, days=days, values=values.values())

    def set_figures(self, figures):
        """The figures of every allowed schedule, signed so that less is better."""
        self.figures = figures
        self.values = {
            key: own @ self.prices + sum(self.outage_prices[n] for n in key[2] or ())
            for key, own in figures.items()
        }
        self.best = min(self.values.values(), default=math.inf)
        largest = max((abs(f) @ self.prices for f in self.figures.values()), default=0)
        self.slack = 1e-7 * largest + 1e-6

    def search(self, asked, most_checks=0, deadline=None, **options):
        prices = Prices(
            **dict(zip(self.priced, self.prices, strict=False)),
            period_shares=self.prices[self.names == "period_shares"],
            outages=self.outage_prices,
        )
        if self.rows:
            priced = zip(self.rows, self.prices[self.names == "stock"], strict=True)
            prices.stock.append(self._message(dict(priced)))
        if self.limits:
            asked.stock_limits.CopyFrom(self._message(self.limits))
        request = SearchRequest(fleet=self.fleet, searches=[asked], prices=prices, **options)
        (result,) = Searches(request, deadline or Deadline(), most_checks=most_checks).search(
            [asked]
        )
        timelines = (tuple(timeline.outages) for timeline in result.timelines)
        keys = [
            (
                schedule.setpoint,
                tuple(action[:3] for action in schedule.work),
                next(timelines, None),
            )
            for schedule in read_schedules(result.schedules)
        ]
        assert list(result.values) == pytest.approx([self.values[k] for k in keys], abs=self.slack)
        return result, keys

    def assert_best(self, result, values):
        assert result.complete
        best = min(values, default=math.inf)
        assert min(result.values, default=math.inf) == pytest.approx(best, abs=self.slack)
        assert result.proven_below >= best - self.slack

    def actions_of(self, key):
        """A schedule's actions, numbered as in a Branch: a tail's outages follow the pool's."""
        _, work, timeline = key
        numbers = [*(timeline or ()), *range(len(self.outage_prices), 100)]
        return {(numbers[outage], *rest) for outage, *rest in work}
