"""What a label is worth at given prices, and the lenses through which that is bounded."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from denox.generator.space import Space
from denox.model import costs, limits
from denox.model.arrays import Flags, Floats
from denox.model.curves import Curve
from denox.v1.generator_pb2 import Prices

# The totals that a label carries. Every figure and limit is linear in them.
COST, SAG_HOURS, RP_HOURS, LOST_MWH, HOURS, OUTAGE_PRICES = range(6)
TOTALS = 6


class Lenses(NamedTuple):
    """Linear functions of the totals, none above the value of an allowed schedule.

    Each is the value plus a price on the shortfall against the plant's average or budget, which
    is negative when that limit holds. A test is a shortfall alone: above 0, nothing is allowed.
    """

    weights: Floats  # [lenses, totals]
    offsets: Floats  # [lenses]
    tests: Flags  # [lenses]

    def take(self, chosen: Sequence[int]) -> "Lenses":
        return Lenses(*(column[list(chosen)] for column in self))  # type: ignore[arg-type]


class Valuation:
    def __init__(self, space: Space, curve: Curve, prices: Prices) -> None:
        self.space, self.curve, self.prices = space, curve, prices
        plant = space.plant
        self.spare_removal = limits.spare_removal(plant, curve)
        tons_price = prices.nox_removed_tons * plant.inlet_tons_per_h
        self.weights = np.zeros(TOTALS)
        self.weights[COST] = prices.cost_usd
        self.weights[SAG_HOURS] = tons_price
        self.weights[RP_HOURS] = -prices.avg_rp / space.fewest_hours  # optimistic if hours vary
        self.weights[OUTAGE_PRICES] = 1.0
        self.weights[LOST_MWH] = prices.generation_mwh
        self.weights[HOURS] = (
            prices.nox_inlet_tons * plant.inlet_tons_per_h
            - prices.generation_mwh * plant.capacity_mw
            - tons_price * curve.target
        )

    def outage_price(self, stop: int) -> float:
        prices = self.prices.outages
        return prices[self.space.routes.stops[stop].number] if prices else 0.0

    def value(self, totals: Floats) -> Floats:
        """Of finished schedules."""
        exact_rp = self.prices.avg_rp * (1 / self.space.fewest_hours - 1 / totals[HOURS])
        return np.asarray(self.weights @ totals + exact_rp * totals[RP_HOURS])

    @property
    def noise(self) -> float:
        """Values closer than this, and than 1e-12 of their size, differ only by rounding."""
        plant, prices = self.space.plant, self.prices
        tons = (prices.nox_removed_tons + prices.nox_inlet_tons) * plant.inlet_tons_per_h
        return 1e-13 * (tons + prices.generation_mwh * plant.capacity_mw) * self.space.most_hours

    def lenses(self, *, tests: bool) -> Lenses:
        """The plain value first, then a spread of prices on each limit that can bind."""
        plant, price = self.space.plant, self.prices.cost_usd
        rows = [(self.weights, 0.0, False)]
        layer_usd = self._layer_usd()
        spare_hours = self.spare_removal * self.space.most_hours
        # With no sag to spare the bound rules sag out directly; nor can the floor allow too much.
        if 1e-6 < self.spare_removal < self.curve.target - plant.floor:
            shortfall = np.zeros(TOTALS)
            shortfall[[SAG_HOURS, HOURS]] = 1.0, -self.spare_removal
            # Sag saves reagent, and the whole allowance saves something like a layer.
            reagent = costs.reagent_usd_per_hour(plant) * self._middle_discount()
            for layers in (0.15, 0.6, 2.0) if price else ():
                sag_price = price * (reagent + layers * layer_usd / spare_hours)
                if sag_price > self.weights[SAG_HOURS]:
                    extra = sag_price - self.weights[SAG_HOURS]
                    rows.append((self.weights + extra * shortfall, 0.0, False))
            if tests:
                rows.append((shortfall, -1e-9 * spare_hours, True))
        if math.isfinite(plant.max_cost_usd):
            cost, budget = np.eye(TOTALS)[COST], limits.most(plant.max_cost_usd)
            rows.append((cost, -budget * (1 + 1e-12), True))
            for extra in self._budget_prices(layer_usd):
                rows.append((self.weights + extra * cost, -extra * budget, False))
        return Lenses(*map(np.array, zip(*rows, strict=True)))

    def _budget_prices(self, layer_usd: float) -> list[float]:
        """Around what a dollar of catalyst buys, where something other than cost is wanted."""
        plant = self.space.plant
        gain = self.weights[SAG_HOURS] * self.space.most_hours * 0.02
        gain += self.prices.avg_rp * plant.slots.highest_rp / len(plant.slots) * 0.2
        return [gain / layer_usd * factor for factor in (0.25, 1.0)] if gain and layer_usd else []

    def _middle_discount(self) -> float:
        plant = self.space.plant
        return costs.discount(plant, plant.settings.horizon_days / 2)

    def _layer_usd(self) -> float:
        usd = [c.install_usd for c in self.space.choices if c and c.install_usd.size]
        return float(usd[len(usd) // 2].mean()) if usd else 0.0
