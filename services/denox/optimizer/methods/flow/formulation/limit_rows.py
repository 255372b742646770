"""A plant's limits, as rows on its edges and on the mean removal of each of its spans."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from denox.model import costs, limits, periods, stock
from denox.model.arrays import Flags, Floats
from denox.model.limits.plant import FLOOR, PlantLimit, Threshold
from denox.model.units import LB_PER_TON
from denox.optimizer.methods.flow.formulation.names import Names
from denox.optimizer.methods.flow.formulation.network import Network
from denox.optimizer.mip.program import Sense

ROUNDING = 1e-8  # slack in a row of size 1, so that rounding never cuts off a feasible schedule


class LimitRow(NamedTuple):
    factors: Floats
    sense: Sense
    rhs: float
    name: str


def moment_rows(network: Network, names: Names) -> Iterator[LimitRow]:
    """Rows on the edges, like (4.3), for each limit that holds at every moment.

    Each is on a sum over the layers, which is nearest to its limit at the end of a span or of the
    reserve. They ask for the RP that the high setpoint needs, and no other needs less.
    """
    for limit in limits.PLANT_LIMITS:
        if limit.threshold:
            yield from _threshold_rows(network, names, limit, limit.threshold)


def _threshold_rows(
    network: Network, names: Names, limit: PlantLimit, threshold: Threshold
) -> Iterator[LimitRow]:
    plant, of, word = network.plant, threshold.of, _word(limit.id)
    levels = {
        segment: threshold.level(plant, segment, network.high_mode(segment))
        for segment in (*plant.segments, plant.reserve)
        if segment.is_limited
    }
    ends = [
        (node, clock, levels.get(span.segment), f"{word}_{names.span(at)}")
        for at, (span, node, clock) in enumerate(
            zip(network.spans, network.span_nodes.tolist(), network.end_clocks, strict=True)
        )
    ]
    if plant.reserve_hours:
        clock = network.node_clocks[-1] + plant.reserve_hours * plant.reserve.wear
        name = "reserve" if limit is FLOOR else f"{word}_in_reserve"
        ends.append((network.sink - 1, clock, levels.get(plant.reserve), name))
    for at, (node, clock, level, name) in enumerate(ends):
        # A later span of the same run may ask for as much, when the layers are older.
        later = ends[at + 1 : len(network.spans)]
        if level is None or any(end[0] == node and end[2] == level for end in later):
            continue
        values = network.values_at(of, node, clock)
        if not of.decays:
            # Any layer that is above the limit by itself gets the same factor.
            unit = max(level, 1.0)
            yield LimitRow(np.minimum(values / unit, 2.0), "<=", level / unit + ROUNDING, name)
        elif level > ROUNDING:
            out_of_reach = 1 + len(plant.slots) * values.max(initial=0.0)
            yield LimitRow(values, ">=", min(level, out_of_reach) - ROUNDING, name)


def least_removals(network: Network) -> Iterator[float]:
    """The mean removal that the floor and the 30-day limit need in each span."""
    for span in network.spans:
        segment, loads = span.segment, span.segment.loads
        if not (segment.is_limited and loads.treated):
            yield 0.0
            continue
        floors = sum(b.inlet * segment.floor_at(b.inlet_nox) for b in loads.bands if b.ammonia)
        for_rate = loads.inlet - limits.most(network.plant.max_30day_outlet) * loads.heat
        yield limits.least(max(floors, for_rate) / loads.treated)


def needed_removal(network: Network, part: Flags) -> float:
    """What the plant's average needs removed in these spans, in hours of the inlet at full load."""
    plant, inlet = network.plant, network.inlet_hours[part].sum()
    share = plant.needed_average(inlet, network.heat_hours[part].sum())
    return float(limits.least(share) * inlet)


def removal_rows(network: Network) -> Iterator[LimitRow]:
    """Rows on the spans' mean removals, for the averages and the plant's own caps and rates."""
    plant = network.plant
    for part, name in ((~network.in_tail, "least_reagent"), (network.in_tail, "tail_reagent")):
        if part.any() and network.spans[part.argmax()].segment.is_limited:
            inlet = network.inlet_hours[part].sum()
            factors = part * network.treated_hours / inlet
            yield LimitRow(factors, ">=", needed_removal(network, part) / inlet, name)
    for (period, kind), most, name in _own_limits(network, periods.EMITTED_TONS, periods.NOX_RATE):
        part = _within(period, network.span_days)
        if kind == periods.NOX_RATE:
            mmbtu = plant.mmbtu_per_h * network.heat_hours[part].sum()
            most = limits.most(period.limits[kind]) * mmbtu / LB_PER_TON
        if (tons := plant.inlet_tons_per_h * network.inlet_hours[part].sum()) > most:
            factors = part * network.treated_hours * plant.inlet_tons_per_h / tons
            yield LimitRow(factors, ">=", 1 - most / tons - ROUNDING, name)


def work_rows(network: Network) -> Iterator[LimitRow]:
    """Rows on the edges, for the plant's own limits on the work in a period."""
    days = np.array([outage.first_day for outage in network.plant.outages], float)
    for (period, kind), most, name in _own_limits(network, periods.WORK_USD, periods.LAYERS):
        nodes = np.pad(_within(period, days), 1)
        used = 1.0 * nodes[network.tails]
        if kind == periods.WORK_USD:
            rise = nodes * np.pad([costs.escalation(network.plant, day) for day in days], 1)
            used = rise[network.tails] * network.install_usd
            used += rise[network.heads] * network.removal_usd
        if unit := used.max(initial=0.0):
            yield LimitRow(used / unit, "<=", most / unit + ROUNDING, name)


def stock_rows(network: Network, names: Names) -> Iterator[LimitRow]:
    """Rows on the edges, for a warehouse that is the plant's own."""
    if network.plant.module or not network.plant.catalysts.items:
        return
    rows = stock.own_limits(network.plant)
    for at, use in enumerate(network.stock_use(rows).T):
        if (use > 0).any():
            name = names.stock(rows.items[at], rows.days[at])
            yield LimitRow(use, "<=", rows.values[at], name)


def _own_limits(
    network: Network, *kinds: int
) -> Iterator[tuple[periods.PeriodResource, float, str]]:
    """Yield the plant's own limits of these kinds, each with its right-hand side and its name."""
    for number, resource in enumerate(periods.limited(network.plant.own_periods), 1):
        if resource.kind in kinds:
            name = f"{_word(limits.PERIOD_LIMITS[resource.kind].id)}_{number}"
            yield resource, limits.most(resource.limit), name


def _within(period: periods.Period, days: Floats) -> Flags:
    return (period.first_day <= days) & (days < period.end_day)


def _word(limit_id: str) -> str:
    return limit_id.removeprefix("LIMIT_").lower()
