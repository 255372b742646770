"""The limits on the whole fleet's totals. Each is linear in the plants' figures."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from denox.model.limits.relaxation import ON_COST, ON_NOX, Holder, Relaxation
from denox.model.limits.tolerance import least, most, shown_apart

Row = tuple[dict[str, float], float]  # weights by figure, and the most that their sum may be


class FleetLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    field: str  # of Settings
    row: Callable[[float], Row]  # from that field's value
    figure: str  # of Plan, which the message shows
    decimals: int
    message: str  # follows "The fleet"; takes the figure and the limit
    shortfall: str  # this and the next two are as in Relaxation
    order: int = ON_NOX
    on_performance: bool = False

    @property
    def relaxation(self) -> Relaxation:
        holders, fields = (Holder.SETTINGS,), (self.field,)
        how = Relaxation(holders, fields, self.shortfall, figure=self.figure, order=self.order)
        return how._replace(on_performance=self.on_performance)

    def is_broken(self, totals: Mapping[str, Any], value: float) -> Any:
        """The totals are numbers, or arrays with an entry for each scenario."""
        weights, right_hand_side = self.row(value)
        return sum(weight * totals[name] for name, weight in weights.items()) > right_hand_side

    def check(self, totals: Mapping[str, float], value: float) -> str | None:
        if not self.is_broken(totals, value):
            return None
        return self.message.format(*shown_apart(totals[self.figure], value, self.decimals))


FLEET_LIMITS = (
    FleetLimit(
        "LIMIT_FLEET_BUDGET",
        "budget_usd",
        lambda usd: ({"cost_usd": 1.0}, most(usd)),
        "cost_usd",
        0,
        "costs ${}, above its budget of ${}",
        "costs at least {}, above its budget of {}",
        order=ON_COST,
    ),
    FleetLimit(
        "LIMIT_GENERATION",
        "min_generation_mwh",
        lambda mwh: ({"generation_mwh": -1.0}, -least(mwh)),
        "generation_mwh",
        0,
        "generates {} MWh, below its minimum of {} MWh",
        "generates at most {}, below its minimum of {}",
    ),
    FleetLimit(
        "LIMIT_FLEET_REMOVAL",
        "min_fleet_removal_pct",
        lambda pct: ({"nox_removed_tons": -1.0, "nox_inlet_tons": least(pct) / 100}, 0.0),
        "fleet_removal_pct",
        1,
        "removes {} % of its NOx, below its minimum of {} %",
        "removes at most {} of its NOx, below its minimum of {}",
        on_performance=True,
    ),
)
