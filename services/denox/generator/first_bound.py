"""A bound on a plant's value that needs no search, for when there is no time for one."""

from denox.model import costs, limits
from denox.model.own_runs import own_runs
from denox.model.plant import Plant
from denox.v1.generator_pb2 import Prices


def first_bound(plant: Plant, prices: Prices, *, pooled: bool) -> float:
    """Each figure is taken at its own best."""
    horizon_days = plant.settings.horizon_days
    hours, cost_usd, inlet_tons = horizon_days * plant.hours_per_day, 0.0, 0.0
    if not pooled:
        first_days, runs = own_runs(plant)
        hours = float(runs.sum())
        inlet_tons = hours * plant.inlet_tons_per_h
        # The floor holds at all times; what the average asks beyond it is cheapest at the end.
        ammonia = plant.floor * costs.discounted_hours(plant, first_days, runs).sum()
        last_discount = costs.discount(plant, horizon_days)
        ammonia += max(0.0, plant.min_average - plant.floor) * hours * last_discount
        fan_usd = plant.slots.filled.sum() * costs.fan_usd(plant, first_days, runs).sum()
        cost_usd = limits.least(ammonia) * costs.reagent_usd_per_hour(plant) + fan_usd
    target = max(curve.target for curve in plant.curves)
    return float(
        prices.cost_usd * cost_usd
        + prices.nox_inlet_tons * inlet_tons
        - prices.nox_removed_tons * target * hours * plant.inlet_tons_per_h
        - prices.generation_mwh * hours * plant.capacity_mw
        - prices.avg_rp * plant.slots.highest_rp
    )
