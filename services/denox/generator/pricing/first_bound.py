"""A bound on a plant's reduced cost that needs no search, for when there is no time for one."""

from denox.model import costs, limits, runs
from denox.model.plant import Plant
from denox.model.timelines import OutagePool
from denox.v1.generator_pb2 import Prices


def first_bound(plant: Plant, prices: Prices, pool: OutagePool | None) -> float:
    """Take each figure at its own best, though no one schedule may reach all of them."""
    horizon_days = plant.settings.horizon_days
    # With a pool the plant's outages are not known, so the most that they can take is subtracted.
    every_run = [runs.spans(plant, 0, horizon_days)] if pool else runs.runs(plant)
    most_hours = sum(span.hours for run in every_run for span in run)
    most_paid_hours = sum(span.paid_hours for run in every_run for span in run)
    days_down = pool.most_days_down(horizon_days) if pool else 0
    lost = days_down * max(segment.hours_per_day for segment in plant.segments)
    hours, paid_hours = max(0, most_hours - lost), max(0, most_paid_hours - lost)
    # The floor holds at all times. What the average asks beyond it is cheapest at the end.
    beyond_floor = max(0.0, plant.min_average - plant.floor) * hours
    removal_hours = plant.floor * paid_hours + beyond_floor * costs.discount(plant, horizon_days)
    # No rate is negative, so the quantities that may be zero are left out.
    by_segment = [costs.total_rates(plant, segment) for segment in plant.segments]
    rates = costs.Rates(*map(min, zip(*by_segment, strict=True)))
    per_hour = rates.per_hour + rates.per_layer_hour * plant.slots.filled_bits.bit_count()
    removed_tons = limits.least(removal_hours) * plant.inlet_tons_per_h
    return (
        prices.cost_usd * (per_hour * paid_hours + rates.per_removed_ton * removed_tons)
        + prices.nox_inlet_tons * hours * plant.inlet_tons_per_h
        - prices.nox_removed_tons * plant.curves[-1].target * most_hours * plant.inlet_tons_per_h
        - prices.generation_mwh * most_hours * plant.capacity_mw
        - prices.avg_rp * plant.slots.highest_rp
    )
