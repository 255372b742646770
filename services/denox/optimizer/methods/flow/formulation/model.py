"""One plant's program (4.2) to (4.8), to which the methods add their cuts.

It is a relaxation: every feasible schedule is a solution, with figures that are no worse than those
that the simulator gives it.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from denox.model import costs, limits
from denox.model.arrays import Flags, Floats, Ints
from denox.model.periods import Segment
from denox.model.stock import NO_ROWS, StockRows
from denox.model.units import AMMONIA_PER_NOX
from denox.optimizer.core.columns import COST, FIGURES, SIGNS
from denox.optimizer.methods.flow.formulation import limit_rows
from denox.optimizer.methods.flow.formulation.limit_rows import ROUNDING
from denox.optimizer.methods.flow.formulation.names import Names
from denox.optimizer.methods.flow.formulation.network import Network
from denox.optimizer.methods.flow.formulation.oldest import conflicts
from denox.optimizer.mip import Program
from denox.optimizer.mip.program import Sense


class FlowModel:
    """The edges are its first variables. A solution's figures are linear in its values."""

    def __init__(self, network: Network) -> None:
        self.network, self.names, self.program = network, Names(network), Program()
        plant, in_horizon = network.plant, ~network.in_tail
        self._figures: list[Floats] = []
        output = [span.segment.loads.output for span in network.spans]
        self.constants = _signed(
            generation_mwh=(network.span_hours * output)[in_horizon].sum() * plant.capacity_mw,
            nox_inlet_tons=network.inlet_hours[in_horizon].sum() * plant.inlet_tons_per_h,
        )
        fixed_usd, removal_usd, self.slip_usd = _running_costs(network)
        # Every flow has exactly one edge that starts the first slot. That carries the fixed cost.
        is_first = (network.slots == 0) & (network.tails == 0)
        cost_usd = network.cost_usd + is_first * fixed_usd[in_horizon].sum()
        total_usd = network.total_usd + is_first * fixed_usd.sum()
        for edge, rp in enumerate(network.avg_rp):
            figures = {"cost_usd": cost_usd[edge], "total_usd": total_usd[edge], "avg_rp": rp}
            self.add_variable(self.names.edge(edge), 1.0, integer=True, **figures)
        self._add_paths()
        for row in (
            *limit_rows.moment_rows(network, self.names),
            *limit_rows.work_rows(network),
            *limit_rows.stock_rows(network, self.names),
        ):
            self.add_row(row.factors, row.sense, row.rhs, name=row.name)
        for node in range(1, network.sink):
            self._add_outage(node)
        self.removals = self._add_removals(removal_usd)
        self.limit_cost(plant.max_cost_usd, "budget")

    @property
    def figures(self) -> Floats:
        """What one unit of each variable adds to each figure of a column, [variables, figures]."""
        return np.array(self._figures)

    def weights(self, prices: Floats, sets: StockRows = NO_ROWS) -> Floats:
        """What each variable adds to a solution's value. `sets` has a shared warehouse's prices."""
        weights = self.figures @ prices
        if sets:
            weights[: len(self.network)] += self.network.stock_use(sets) @ sets.values
        return np.asarray(weights)

    def least(self, weights: Floats) -> float:
        """A lower bound on the weighted sum of the variables, from their bounds alone."""
        return float(np.minimum(0.0, weights) @ self.program.uppers)

    def most(self, weights: Floats) -> float:
        """The upper bound that corresponds to `least`."""
        return -self.least(-weights)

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

    def limit_cost(self, budget: float, name: str = "", figure: int = COST) -> None:
        if math.isfinite(budget):
            usd = self.figures[:, figure]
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
        segment = next(s for s in reversed(plant.segments) if s.first_day <= outage.first_day)
        mwh = segment.hours_per_day * plant.capacity_mw * segment.loads.output
        usd_per_mwh = costs.total_rates(plant, segment).per_lost_mwh
        usd = mwh * usd_per_mwh * costs.discount(plant, outage.first_day)
        figures = _figures_in(segment, usd, generation_mwh=-mwh)
        overrun = self.add_variable(f"days_over_{day}", longest, integer=False, **figures)
        # Several layer actions overrun by at least the sum of what each would alone.
        alone = np.maximum(0.0, work_days - outage.days)
        self.add_row(alone, "<=", 0.0, {overrun: -1.0}, f"overrun_alone_{day}")
        if most > 1:
            self.add_row(work_days, "<=", outage.days, {overrun: -1.0}, f"overrun_{day}")

    def _add_removals(self, span_usd: Floats) -> list[int]:
        """Add a variable for each span's mean removal in the bands that have ammonia.

        Only the plant's limits hold these up, so the model pays for the least reagent that meets
        those.
        """
        network, removals = self.network, []
        for at, least in enumerate(limit_rows.least_removals(network)):
            name, segment = f"removal_{self.names.span(at)}", network.spans[at].segment
            tons = network.treated_hours[at] * network.plant.inlet_tons_per_h
            figures = _figures_in(segment, span_usd[at], nox_removed_tons=tons)
            target = network.high_mode(segment).target
            removals.append(self.add_variable(name, target, integer=False, **figures))
            self.add_row((), ">=", least, {removals[-1]: 1.0}, f"least_{name}")
        for row in limit_rows.removal_rows(network):
            factors = dict(zip(removals, row.factors, strict=True))
            self.add_row((), row.sense, row.rhs, factors, row.name)
        return removals


def _running_costs(network: Network) -> Floats:
    """A lower bound on the costs of running that the edges leave out, from the table's rates.

    Returns [3, spans]: a fixed cost, the cost of a mean removal of 1, and that of a mean slip of 1.

    Removal falls during a span. If the discount factor falls too, the mean of their product is at
    least the product of their means (Chebyshev's inequality). If escalation makes the factor rise,
    removal beyond the least that every hour needs is priced as on the span's first day. And if
    removing a ton saves money, the fixed cost takes all that the highest target could save.
    """
    plant, by_span = network.plant, []
    for span, least in zip(network.spans, limit_rows.least_removals(network), strict=True):
        rates, loads = costs.total_rates(plant, span.segment), span.segment.loads
        tons = plant.inlet_tons_per_h * span.paid_hours
        removing = (rates.per_removed_ton - rates.per_emitted_ton) * loads.treated * tons
        fixed = rates.per_hour * span.paid_hours + rates.per_emitted_ton * loads.inlet * tons
        if removing < 0:
            fixed, removing = fixed + removing * network.high_mode(span.segment).target, 0.0
        elif plant.settings.discount_per_day < 0:
            share = span.hours * costs.discount(plant, span.first_day) / span.paid_hours
            fixed, removing = fixed + removing * (1 - share) * least, removing * share
        slip = rates.per_slip_ton * AMMONIA_PER_NOX * loads.treated * tons
        by_span.append((fixed, removing, slip))
    return np.array(by_span).T


def _figures_in(segment: Segment, usd: float, **others: float) -> dict[str, float]:
    """Of what happens in the tail, only the cost counts, and only in the total."""
    return {"total_usd": usd} | ({} if segment.in_tail else {"cost_usd": usd, **others})


def _signed(**figures: float) -> Floats:
    return np.asarray(SIGNS * [figures.get(name, 0.0) for name in FIGURES])
