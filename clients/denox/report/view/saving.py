"""What a plan saves against the current plan, with all that qualifies the figure."""

from typing import NamedTuple

from denox.report.view import tail
from denox.report.view.words import counted, dollars
from denox.v1.plan_pb2 import Plan

_MOST_MISSES = 2


class Saving(NamedTuple):
    label: str  # "Saving" or "Extra cost"
    amount: str
    share: str
    against: str  # follows the amount and the share
    notes: list[str]  # sentences that qualify it
    misses: list[str]  # the first limits that the current plan breaks


def saving(plan: Plan, current: Plan) -> Saving:
    """The difference of the sums of horizon and tail, or of the horizons if one has no tail."""
    with_tail = tail.is_continued(plan) and tail.is_continued(current)
    before_usd = tail.total_usd(current) if with_tail else current.cost_usd
    saved_usd = before_usd - (tail.total_usd(plan) if with_tail else plan.cost_usd)
    against = "against the current plan"
    if tail.lacks_continuation(current):
        against = f"in the horizon alone, {against}"
    if current.violations:
        against += f", which breaks {counted(len(current.violations), 'limit')}"
    notes = []
    if with_tail:
        parts = by_part(plan.cost_usd - current.cost_usd, plan.tail_usd - current.tail_usd)
        notes.append(f"This plan costs {parts}.")
    if caveat := tail.continuation_caveat(current):
        least = difference(tail.total_usd(plan) - current.cost_usd - current.tail.bound_usd)
        outcome = f"This plan would then cost {least} in all."
        outcome = outcome if with_tail else "So no lasting saving can be given."
        notes.append(f"The current plan {caveat}. {outcome}")
    if tail.end_warnings(plan) and saved_usd > 0.5:
        notes.append("The saving may not last, because nothing after the horizon is planned.")
    return Saving(
        "Extra cost" if saved_usd < -0.5 else "Saving",
        dollars(abs(saved_usd)),
        f"{100 * abs(saved_usd) / before_usd:.1f} %" if before_usd else "",
        against,
        notes,
        first_misses(current),
    )


def first_misses(current: Plan) -> list[str]:
    return [violation.message for violation in current.violations[:_MOST_MISSES]]


def by_part(horizon_usd: float, tail_usd: float) -> str:
    """How an extra cost is split between the horizon and the tail."""
    return f"{difference(horizon_usd)} in the horizon, and {difference(tail_usd)} in the tail"


def difference(extra_usd: float) -> str:
    if abs(extra_usd) <= 0.5:
        return "the same"
    return f"{dollars(abs(extra_usd))} {'more' if extra_usd > 0 else 'less'}"
