"""The limits on what a plant, or the whole fleet, uses in one period."""

from typing import Any, NamedTuple

from denox.model.limits.relaxation import ON_NOX, ON_WORK, ON_WORK_USD, Holder, Relaxation
from denox.model.limits.tolerance import most, shown_apart
from denox.model.units import LB_PER_TON


class PeriodLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    field: str  # of Period and of PeriodPlan
    figure: str  # of PeriodPlan
    decimals: int
    message: str  # follows the plant's name; takes the figure, the period and the limit
    heading: str  # of its column in a report
    label: str  # this and the next two are as in Relaxation
    best_label: str
    order: int = ON_NOX
    makes_season: bool = False

    @property
    def relaxation(self) -> Relaxation:
        # A cap makes its days a season. A price, if only of 0, keeps them one without the cap.
        keeps = "allowance_usd_per_ton" if self.makes_season else ""
        fields, labels = (self.field,), (self.label, self.best_label)
        how = Relaxation((Holder.PERIOD,), fields, "", *labels, self.figure, self.order, keeps)
        return how._replace(on_performance=self.order == ON_NOX)

    def share_in(self, row: Any) -> float:
        """What a PeriodPlan uses of the limit, as in the API's Scores.period_shares."""
        if self.figure != "avg_nox_lb_per_mmbtu":
            return float(getattr(row, self.figure))
        allowed_lb = most(getattr(row, self.field)) * row.heat_input_mmbtu
        return float(row.nox_emitted_tons - allowed_lb / LB_PER_TON)

    def check(self, period: str, used: float, maximum: float) -> str | None:
        if used <= most(maximum):
            return None
        shown, allowed = shown_apart(used, maximum, self.decimals)
        return self.message.format(shown, f"period {period}", allowed)


# In the order of periods.KINDS.
PERIOD_LIMITS = (
    PeriodLimit(
        "LIMIT_PERIOD_EMISSIONS",
        "max_nox_tons",
        "nox_emitted_tons",
        1,
        "emits {} tons of NOx in {}, above its cap of {}",
        "NOx emitted, tons",
        "cap",
        "the least that can be emitted",
        makes_season=True,
    ),
    PeriodLimit(
        "LIMIT_PERIOD_BUDGET",
        "max_work_usd",
        "work_usd",
        0,
        "spends ${} on work in {}, above its budget of ${}",
        "Work, money of the day",
        "work budget",
        "the least that can be spent",
        order=ON_WORK_USD,
    ),
    PeriodLimit(
        "LIMIT_PERIOD_LAYERS",
        "max_layers",
        "layers",
        0,
        "works on {} layers in {}, more than the {} allowed",
        "Layers",
        "limit on layers",
        "the fewest that will do",
        order=ON_WORK,
    ),
    PeriodLimit(
        "LIMIT_PERIOD_RATE",
        "max_avg_nox_lb_per_mmbtu",
        "avg_nox_lb_per_mmbtu",
        4,
        "averages {} lb/MMBtu of NOx in {}, above its limit of {}",
        "NOx, lb/MMBtu",
        "limit on the average rate",
        "the lowest that can be averaged",
        makes_season=True,
    ),
)
