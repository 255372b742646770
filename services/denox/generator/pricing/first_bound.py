"""A bound on a plant's value that needs no search, for when there is no time for one."""

from denox.model import costs, limits, runs
from denox.model.plant import Plant
from denox.model.timelines import OutagePool
from denox.v1.generator_pb2 import Prices


def first_bound(plant: Plant, prices: Prices, pool: OutagePool | None) -> float:
    """Each figure is taken at its own best."""
    horizon_days = plant.settings.horizon_days
    spans = (
        runs.spans(plant, 0, horizon_days) if pool else [s for run in runs.runs(plant) for s in run]
    )
    most_hours = sum(span.hours for span in spans)
    days_down = pool.most_days_down(horizon_days) if pool else 0
    lost = days_down * max(
        segment.hours_per_day for segment in plant.segments
    )  # or less, discounted
    hours, paid_hours = max(0, most_hours - lost), max(0, sum(s.paid_hours for s in spans) - lost)
    # The floor holds at all times; what the average asks beyond it is cheapest at the end.
    beyond_floor = max(0.0, plant.min_average - plant.floor) * hours
    ammonia = plant.floor * paid_hours + beyond_floor * costs.discount(plant, horizon_days)
    fan_usd = plant.slots.filled_bits.bit_count() * costs.fan_usd_per_hour(plant) * paid_hours
    cost_usd = limits.least(float(ammonia)) * costs.reagent_usd_per_hour(plant) + fan_usd
    return (
        prices.cost_usd * cost_usd
        + prices.nox_inlet_tons * hours * plant.inlet_tons_per_h
        - prices.nox_removed_tons * plant.curves[-1].target * most_hours * plant.inlet_tons_per_h
        - prices.generation_mwh * most_hours * plant.capacity_mw
        - prices.avg_rp * plant.slots.highest_rp
    )
