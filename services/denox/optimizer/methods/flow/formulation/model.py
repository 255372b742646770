"""One plant's program (4.2) to (4.8), to which the methods add their cuts.

Every allowed schedule is a solution, with figures no worse than the simulator gives it.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from denox.model import costs, limits
from denox.model.arrays import Flags, Floats, Ints
from denox.model.curves import Curve
from denox.optimizer.core.columns import FIGURES, SIGNS
from denox.optimizer.methods.flow.formulation.names import Names
from denox.optimizer.methods.flow.formulation.network import HIGH, Network
from denox.optimizer.methods.flow.formulation.oldest import conflicts
from denox.optimizer.mip import Program
from denox.optimizer.mip.program import Sense

COST = FIGURES.index("cost_usd")
ROUNDING = 1e-8  # room in a row of about 1, so that rounding never cuts off an allowed schedule


class FlowModel:
    """The edges are its first variables. A solution's figures are linear in its values."""

    def __init__(self, network: Network, plant_index: int) -> None:
        self.network, self.names, self.program = network, Names(network, plant_index), Program()
        plant = network.plant
        self._figures: list[Floats] = []
        self.constants = _signed(
            generation_mwh=network.hours * plant.capacity_mw,
            nox_inlet_tons=network.hours * plant.inlet_tons_per_h,
        )
        self.avg_rp = network.run_shares @ network.mean_rp()  # [edges]
        for edge, (usd, rp) in enumerate(zip(network.cost_usd, self.avg_rp, strict=True)):
            self.add_variable(self.names.edge(edge), 1.0, integer=True, cost_usd=usd, avg_rp=rp)
        self._add_paths()
        self._add_floor()
        for node in range(1, network.sink):
            self._add_outage(node)
        # What each run costs if it uses as much ammonia as there is inlet NOx.
        self.reagent_usd = costs.reagent_usd_per_hour(plant) * network.paid_hours
        self.removals = self._add_removals()
        self.limit_cost(plant.max_cost_usd, "budget")

    @property
    def figures(self) -> Floats:
        """Signed as a Column's, [variables, figures]."""
        return np.array(self._figures)

    def least(self, prices: Floats) -> float:
        """A bound on a solution's value that looks at no row."""
        gains = np.minimum(0.0, self.figures @ prices) @ self.program.uppers
        return float(self.constants @ prices + gains)

    def most(self, prices: Floats) -> float:
        """No solution has a higher value."""
        return -self.least(-prices)

    def add_variable(
        self, name: str, upper: float, *, integer: bool = False, **figures: float
    ) -> int:
        self._figures.append(_signed(**figures))
        name = f"{self.names.plant}_{name}"
        return self.program.add_variable(0.0, upper=upper, integer=integer, name=name)

    def add_row(
        self,
        factors: Floats | Flags | None,
        sense: Sense,
        rhs: float,
        others: Mapping[int, float] | None = None,
        name: str = "",
    ) -> None:
        """`factors` are those of the first variables, and `others` those of any."""
        terms = (
            {} if factors is None else {at: factors[at] for at in np.flatnonzero(factors).tolist()}
        )
        terms.update(others or {})
        name = name and f"{self.names.plant}_{name}"
        self.program.add_row(list(terms), list(terms.values()), sense, rhs, name=name)

    def limit_cost(self, budget: float, name: str = "") -> None:
        if math.isfinite(budget):
            usd = self.figures[:, COST]
            unit = max(budget, usd.max(), 1.0)
            self.add_row(usd / unit, "<=", limits.most(budget) / unit + ROUNDING, name=name)

    def eliminate(self, flow: Ints, any_catalyst: Sequence[int] = ()) -> None:
        """The cut (4.9). It also takes the flows with other catalysts on these of its edges."""
        members = np.zeros(len(self.network))
        members[flow] = 1.0
        for edge in any_catalyst:
            members[self.network.catalyst_variants(edge)] = 1.0
        self.add_row(members, "<=", len(flow) - 1)

    def flow_in(self, values: Floats) -> Ints:
        return np.flatnonzero(values[: len(self.network)] > 0.5)

    def _add_paths(self) -> None:
        """(4.5) and (4.6), from which (4.7) follows."""
        network = self.network
        for slot, layer in enumerate(self.names.slots):
            for node in range(network.sink):
                leaving = 1.0 * (network.tails == node) - (network.heads == node)
                leaving *= network.slots == slot
                if leaving.any() or not node:
                    name = f"{layer}_flow_{self.names.nodes[node]}"
                    self.add_row(leaving, "==", float(not node), name=name)

    def _add_floor(self) -> None:
        """(4.3), at the end of each run and after the reserve."""
        network, plant = self.network, self.network.plant
        if (least := floor_rp(plant.curves[HIGH], plant.floor)) <= 0:
            return
        for run, rp in enumerate(network.rp_at(1.0)):
            self.add_row(rp, ">=", least, name=f"floor_{self.names.run(run)}")
        if plant.settings.reserve_days:
            self.add_row(network.rp_after(plant.reserve_hours), ">=", least, name="reserve")

    def _add_outage(self, node: int) -> None:
        """(4.4), the change rule, and the power lost to work that overruns."""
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
        mwh = plant.hours_per_day * plant.capacity_mw
        usd_per_mwh = costs.total_rates(plant, plant.segments[0]).per_lost_mwh
        usd = mwh * usd_per_mwh * costs.discount(plant, outage.first_day)
        overrun = self.add_variable(f"days_over_{day}", longest, cost_usd=usd, generation_mwh=-mwh)
        # Several pieces overrun by at least the sum of what each would alone.
        alone = np.maximum(0.0, work_days - outage.days)
        self.add_row(alone, "<=", 0.0, {overrun: -1.0}, f"overrun_alone_{day}")
        if most > 1:
            self.add_row(work_days, "<=", outage.days, {overrun: -1.0}, f"overrun_{day}")

    def _add_removals(self) -> list[int]:
        """Each run's mean removal, as yet untied to the edges: it buys the least reagent.

        Removal and the discount factor both fall during a run, so the mean of their product is at
        least the product of their means.
        """
        network, plant = self.network, self.network.plant
        target, removals = plant.curves[HIGH].target, []
        for run, usd in enumerate(self.reagent_usd):
            name = f"removal_{self.names.run(run)}"
            tons = network.run_hours[run] * plant.inlet_tons_per_h
            removals.append(self.add_variable(name, target, cost_usd=usd, nox_removed_tons=tons))
            self.add_row(
                None, ">=", limits.least(plant.floor), {removals[-1]: 1.0}, f"least_{name}"
            )
        average = dict(zip(removals, network.run_shares, strict=True))
        self.add_row(None, ">=", limits.least(plant.min_average), average, "least_reagent")
        return removals


def floor_rp(curve: Curve, removal: float) -> float:
    """A little less than the RP for this removal, or for the target if that is lower."""
    return max(0.0, curve.needed_rp(min(limits.least(removal), curve.target)) - ROUNDING)


def _signed(**figures: float) -> Floats:
    return np.asarray(SIGNS * [figures.get(name, 0.0) for name in FIGURES])
