"""A bound on a plant's reduced cost that needs no search, for when there is no time for one."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from denox.model import costs, limits, periods, runs
from denox.model.periods import Segment
from denox.model.planning.timelines import OutagePool
from denox.model.plant import Plant
from denox.model.stock import NO_ROWS, StockRows
from denox.model.units import LB_PER_TON
from denox.v1.generator_pb2 import Prices

PerHour = Callable[[Segment], float]  # it is never negative


def first_bound(
    plant: Plant, prices: Prices, pool: OutagePool | None, stock: StockRows = NO_ROWS
) -> float:
    """Take each figure at its own best, though no one schedule may reach all of them."""
    spans = _spans_by_segment(plant, pool)
    horizon, tail = (_Part(plant, pool, spans, in_tail=in_tail) for in_tail in (False, True))
    inlet, target = (
        plant.inlet_tons_per_h,
        plant.mode(plant.levels.name(plant.levels.size - 1)).target,
    )
    horizon_usd = horizon.least_usd() if prices.cost_usd or prices.total_usd else 0.0
    return (
        prices.cost_usd * horizon_usd
        + (prices.total_usd and prices.total_usd * (horizon_usd + tail.least_usd()))
        + prices.nox_inlet_tons * inlet * horizon.least(lambda segment: segment.loads.inlet)
        - prices.nox_removed_tons * inlet * target * horizon.most(lambda s: s.loads.treated)
        - prices.generation_mwh * plant.capacity_mw * horizon.most(lambda s: s.loads.output)
        - prices.avg_rp * plant.slots.highest_rp
        - _most_credit(plant, prices)
        - (_most_for_sets(plant, pool, stock) if stock else 0.0)
    )


def _most_for_sets(plant: Plant, pool: OutagePool | None, prices: StockRows) -> float:
    """What the plant would earn by leaving the dearest set from every slot in every outage."""
    outages = len(plant.outages) + (len(pool.outages) if pool else 0)
    return float(prices.set_prices.max()) * len(plant.slots) * outages


class _Hours(NamedTuple):
    segment: Segment
    hours: float
    paid_hours: float


def _spans_by_segment(plant: Plant, pool: OutagePool | None) -> list[_Hours]:
    """Add up each segment's hours, so that its rates are worked out once."""
    # Pooled outages are not known in advance, so the most that they can take is subtracted later.
    every_run = [runs.spans(plant, 0, plant.settings.end_day)] if pool else runs.runs(plant)
    by_segment = defaultdict(list)
    for span in chain.from_iterable(every_run):
        by_segment[id(span.segment)].append(span)
    return [
        _Hours(some[0].segment, sum(s.hours for s in some), sum(s.paid_hours for s in some))
        for some in by_segment.values()
    ]


class _Part:
    """Bounds on sums over the operating hours of the horizon, or of the tail."""

    def __init__(
        self, plant: Plant, pool: OutagePool | None, spans: list[_Hours], *, in_tail: bool
    ) -> None:
        self._plant, settings = plant, plant.settings
        end_day = settings.end_day if in_tail else settings.horizon_days
        self._discounts = 1.0, costs.discount(plant, end_day)  # the others lie between these
        self._spans = [span for span in spans if span.segment.in_tail == in_tail]
        self._days_down = pool.most_days_down(settings.horizon_days) if pool else 0
        if pool and in_tail:
            self._days_down += sum(outage.days for outage in plant.tail_outages)

    def most(self, per_hour: PerHour) -> float:
        return sum(span.hours * per_hour(span.segment) for span in self._spans)

    def least(self, per_hour: PerHour, *, discounted: bool = False) -> float:
        each = [(span, per_hour(span.segment)) for span in self._spans]
        whole = sum((span.paid_hours if discounted else span.hours) * value for span, value in each)
        per_day = max((span.segment.hours_per_day * value for span, value in each), default=0.0)
        if discounted:
            per_day *= max(self._discounts)
        return max(0.0, whole - self._days_down * per_day)

    def least_usd(self) -> float:
        """No rate is negative, so the quantities that may be zero are left out."""
        plant = self._plant
        rates = {span.segment: costs.total_rates(plant, span.segment) for span in self._spans}
        layers = plant.slots.filled_bits.bit_count()
        running = self.least(
            lambda s: rates[s].per_hour + rates[s].per_layer_hour * layers, discounted=True
        )
        # The floor holds at all times. What the average asks beyond it goes on the cheapest day.
        beyond_floor = self.least(lambda segment: max(0.0, self._beyond_floor(segment)))
        beyond_floor -= self.most(lambda segment: max(0.0, -self._beyond_floor(segment)))
        removal = self.least(_at_floor, discounted=True)
        removal += max(0.0, beyond_floor) * min(self._discounts)
        per_ton = min((each.per_removed_ton for each in rates.values()), default=0.0)
        return running + per_ton * limits.least(removal) * plant.inlet_tons_per_h

    def _beyond_floor(self, segment: Segment) -> float:
        plant, loads = self._plant, segment.loads
        # Only one of the two averages is used, as they need not be the stricter in the same hours.
        needed = plant.min_avg_removal * loads.inlet
        if plant.min_average > plant.min_avg_removal:
            needed = loads.inlet - plant.max_avg_outlet * loads.heat
        return needed * segment.is_limited - _at_floor(segment)


def _at_floor(segment: Segment) -> float:
    bands = (band for band in segment.loads.bands if band.ammonia and segment.is_limited)
    return sum(band.inlet * segment.floor_at(band.inlet_nox) for band in bands)


def _most_credit(plant: Plant, prices: Prices) -> float:
    """What the plant would earn under the fleet's rates if it never stopped and emitted nothing."""
    credit = 0.0
    resources = periods.limited(plant.fleet_periods)
    for (period, kind), price in zip(resources, prices.period_shares, strict=False):
        if kind == periods.NOX_RATE:
            spans = runs.spans(plant, period.first_day, period.end_day)
            mmbtu = plant.mmbtu_per_h * sum(span.hours * span.segment.loads.heat for span in spans)
            credit += price * limits.most(period.limits[kind]) * mmbtu / LB_PER_TON
    return credit
