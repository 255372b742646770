"""One plant's program (4.2) to (4.8), to which the methods add their cuts.

It is a relaxation: every feasible schedule is a solution, with figures that are no worse than those
that the simulator gives it.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from denox.model import costs, limits
from denox.model.arrays import Flags, Floats, Ints
from denox.model.curves import Curve
from denox.model.units import AMMONIA_PER_NOX
from denox.optimizer.core.columns import COST, FIGURES, SIGNS
from denox.optimizer.methods.flow.formulation.names import Names
from denox.optimizer.methods.flow.formulation.network import HIGH, Network
from denox.optimizer.methods.flow.formulation.oldest import conflicts
from denox.optimizer.mip import Program
from denox.optimizer.mip.program import Sense

ROUNDING = 1e-8  # slack in a row of size 1, so that rounding never cuts off a feasible schedule


class FlowModel:
    """The edges are its first variables. A solution's figures are linear in its values."""

    def __init__(self, network: Network) -> None:
        self.network, self.names, self.program = network, Names(network), Program()
        plant = network.plant
        self._figures: list[Floats] = []
        self.constants = _signed(
            generation_mwh=network.hours * plant.capacity_mw,
            nox_inlet_tons=network.hours * plant.inlet_tons_per_h,
        )
        fixed_usd, removal_usd, self.slip_usd = _running_costs(network)
        # Every flow has exactly one edge that starts the first slot. That carries the fixed cost.
        edge_usd = network.cost_usd + fixed_usd * ((network.slots == 0) & (network.tails == 0))
        for edge, (usd, rp) in enumerate(zip(edge_usd, network.avg_rp, strict=True)):
            self.add_variable(self.names.edge(edge), 1.0, integer=True, cost_usd=usd, avg_rp=rp)
        self._add_paths()
        self._add_floor()
        for node in range(1, network.sink):
            self._add_outage(node)
        self.removals = self._add_removals(removal_usd)
        self.limit_cost(plant.max_cost_usd, "budget")

    @property
    def figures(self) -> Floats:
        """What one unit of each variable adds to each figure of a column, [variables, figures]."""
        return np.array(self._figures)

    def least(self, prices: Floats) -> float:
        """A lower bound on any solution's value, from the variables' bounds alone."""
        gains = np.minimum(0.0, self.figures @ prices) @ self.program.uppers
        return float(self.constants @ prices + gains)

    def most(self, prices: Floats) -> float:
        """The upper bound that corresponds to `least`."""
        return -self.least(-prices)

    def add_variable(
        self, name: str, upper: float, *, integer: bool = False, **figures: float
    ) -> int:
        self._figures.append(_signed(**figures))
        name = f"{self.names.plant}_{name}"
        return self.program.add_variable(0.0, upper=upper, integer=integer, name=name)

    def add_row(
        self,
        factors: Floats | Flags | tuple[()],
        sense: Sense,
        rhs: float,
        others: Mapping[int, float] | None = None,
        name: str = "",
    ) -> None:
        """`factors` are the coefficients of the first variables. `others` are by variable."""
        terms = {at: factors[at] for at in np.flatnonzero(factors).tolist()} | dict(others or {})
        name = name and f"{self.names.plant}_{name}"
        self.program.add_row(list(terms), list(terms.values()), sense, rhs, name=name)

    def limit_cost(self, budget: float, name: str = "") -> None:
        if math.isfinite(budget):
            usd = self.figures[:, COST]
            unit = max(budget, usd.max(), 1.0)
            self.add_row(usd / unit, "<=", limits.most(budget) / unit + ROUNDING, name=name)

    def eliminate(self, flow: Ints, any_catalyst: Sequence[int] = ()) -> None:
        """Add the no-good cut (4.9). On the edges in `any_catalyst` it covers every catalyst."""
        members = np.zeros(len(self.network))
        members[flow] = 1.0
        for edge in any_catalyst:
            members[self.network.catalyst_variants(edge)] = 1.0
        self.add_row(members, "<=", len(flow) - 1)

    def flow_in(self, values: Floats) -> Ints:
        return np.flatnonzero(values[: len(self.network)] > 0.5)

    def _add_paths(self) -> None:
        """Add the flow conservation rows (4.5) and (4.6), from which (4.7) follows."""
        network = self.network
        for slot, layer in enumerate(self.names.slots):
            for node in range(network.sink):
                leaving = 1.0 * (network.tails == node) - (network.heads == node)
                leaving *= network.slots == slot
                if leaving.any() or not node:
                    name = f"{layer}_flow_{self.names.nodes[node]}"
                    self.add_row(leaving, "==", float(not node), name=name)

    def _add_floor(self) -> None:
        """Add the rows (4.3), which hold the floor at the end of each run and of the reserve."""
        network, plant = self.network, self.network.plant
        if (least := floor_rp(plant.curves[HIGH], plant.floor)) <= 0:
            return
        for run, rp in enumerate(network.rp_at(1.0)):
            self.add_row(rp, ">=", least, name=f"floor_{self.names.run(run)}")
        if plant.settings.reserve_days:
            self.add_row(network.rp_after(plant.reserve_hours), ">=", least, name="reserve")

    def _add_outage(self, node: int) -> None:
        """Add the row (4.4), the change rule, and the power lost to work that overruns."""
        network, plant = self.network, self.network.plant
        outage, day, actions = (
            plant.outages[node - 1],
            self.names.nodes[node],
            network.tails == node,
        )
        if not actions.any():
            return
        most = len(outage.work) if outage.locked else plant.settings.max_layers_per_outage
        if not outage.locked:
            self.add_row(actions, "<=", most, name=f"layers_{day}")
            for number, clash in enumerate(conflicts(network, node), 1):
                self.add_row(clash, "<=", 1.0, name=f"oldest_{day}_{number}")
        work_days = actions * np.array(plant.catalysts.work_days)[network.contents - 1]
        if (longest := most * work_days.max()) <= outage.days:
            return
        mwh = plant.usual.hours_per_day * plant.capacity_mw
        usd_per_mwh = costs.total_rates(plant, plant.segments[0]).per_lost_mwh
        usd = mwh * usd_per_mwh * costs.discount(plant, outage.first_day)
        overrun = self.add_variable(f"days_over_{day}", longest, cost_usd=usd, generation_mwh=-mwh)
        # Several layer actions overrun by at least the sum of what each would alone.
        alone = np.maximum(0.0, work_days - outage.days)
        self.add_row(alone, "<=", 0.0, {overrun: -1.0}, f"overrun_alone_{day}")
        if most > 1:
            self.add_row(work_days, "<=", outage.days, {overrun: -1.0}, f"overrun_{day}")

    def _add_removals(self, run_usd: Floats) -> list[int]:
        """Add a variable for each run's mean removal, which only the floor and the average hold up.

        The model therefore pays for the least reagent that meets those. Removal and the discount
        factor both fall during a run, so the mean of their product is at least the product of their
        means (Chebyshev's inequality), and the cost is a lower bound.
        """
        network, plant = self.network, self.network.plant
        target, removals = plant.curves[HIGH].target, []
        for run, usd in enumerate(run_usd):
            name = f"removal_{self.names.run(run)}"
            tons = network.run_hours[run] * plant.inlet_tons_per_h
            removals.append(self.add_variable(name, target, cost_usd=usd, nox_removed_tons=tons))
            self.add_row((), ">=", limits.least(plant.floor), {removals[-1]: 1.0}, f"least_{name}")
        average = dict(zip(removals, network.run_shares, strict=True))
        self.add_row((), ">=", limits.least(plant.min_average), average, "least_reagent")
        return removals


def _running_costs(network: Network) -> tuple[float, Floats, Floats]:
    """A lower bound on the costs of running that the edges leave out, from the table's rates.

    Returns a fixed cost, and each run's cost for a mean removal of 1 and for a mean slip of 1, both
    as shares of the inlet NOx. Neither may be negative (see `_add_removals`). So if removing a ton
    saves money, the fixed cost takes all that the highest target could save.
    """
    plant, hours = network.plant, network.paid_hours
    rates, tons = costs.total_rates(plant, plant.segments[0]), plant.inlet_tons_per_h * hours
    removing = rates.per_removed_ton - rates.per_emitted_ton
    per_inlet_ton = rates.per_emitted_ton + min(0.0, removing) * plant.curves[HIGH].target
    fixed_usd = float((rates.per_hour * hours + per_inlet_ton * tons).sum())
    return fixed_usd, max(0.0, removing) * tons, rates.per_slip_ton * AMMONIA_PER_NOX * tons


def floor_rp(curve: Curve, removal: float) -> float:
    """A little less than the RP needed for this removal, or for the target if that is lower."""
    return max(0.0, curve.needed_rp(min(limits.least(removal), curve.target)) - ROUNDING)


def _signed(**figures: float) -> Floats:
    return np.asarray(SIGNS * [figures.get(name, 0.0) for name in FIGURES])
