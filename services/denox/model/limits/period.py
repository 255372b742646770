"""The limits on what a plant, or the whole fleet, uses in one period."""

from typing import NamedTuple

from denox.model.limits.tolerance import most, shown_apart


class PeriodLimit(NamedTuple):
    id: str  # as in the API's enum Limit
    field: str  # of Period and of PeriodPlan
    figure: str  # of PeriodPlan
    decimals: int
    message: str  # follows the plant's name; takes the figure, the period and the limit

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
    ),
    PeriodLimit(
        "LIMIT_PERIOD_BUDGET",
        "max_work_usd",
        "work_usd",
        0,
        "spends ${} on work in {}, above its budget of ${}",
    ),
    PeriodLimit(
        "LIMIT_PERIOD_LAYERS",
        "max_layers",
        "layers",
        0,
        "works on {} layers in {}, more than the {} allowed",
    ),
)
