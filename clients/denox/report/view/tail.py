"""The tail of a plan: the years after the horizon, which every report sets apart."""

from denox.report.view.words import counted, dollars
from denox.v1.fleet_pb2 import Outage, Settings
from denox.v1.plan_pb2 import LIMIT_TAIL, Plan, PlantPlan

_NOT_ORDERS = "The work in the tail shows that the plan can go on. It is not among the orders."
ASSUMED = "An assumed outage has not been scheduled: it continues the plant's usual calendar."


def is_continued(plan: Plan) -> bool:
    """Whether the plan has a tail, and work that takes it through the tail."""
    return plan.HasField("tail") and plan.HasField("tail_usd")


def lacks_continuation(plan: Plan) -> bool:
    return plan.HasField("tail") and not plan.HasField("tail_usd")


def total_usd(plan: Plan) -> float:
    """The cost of the horizon and its tail, which a bound and a saving refer to."""
    return plan.cost_usd + plan.tail_usd


def every_outage(part: PlantPlan) -> list[Outage]:
    return [*part.outages, *part.tail.outages]


def worked_outages(plan: Plan) -> list[Outage]:
    """The tail's outages that have work."""
    return [outage for part in plan.plants for outage in part.tail.outages if outage.work]


def tail_notes(plan: Plan) -> list[str]:
    """Sentences that go with a list of the tail's work."""
    worked = worked_outages(plan)
    return [_NOT_ORDERS] * bool(worked) + [ASSUMED] * any(outage.assumed for outage in worked)


def tail_span(plan: Plan, settings: Settings) -> str:
    years = settings.lookahead_years
    return f"the {counted(years, 'year').removeprefix('1 ')} after it, to {plan.tail.end_date}"


def continuation_caveat(plan: Plan) -> str:
    """What is amiss with a given plan's tail, to follow the words "the plan". Empty if nothing."""
    if lacks_continuation(plan):
        if any(violation.limit == LIMIT_TAIL for violation in plan.violations):
            return "cannot keep to its limits in the tail"
        if plan.tail.unproven:
            return "has no continuation that was found in time"
        return "has work that cannot be done, and so no tail"
    if plan.tail.unproven:
        return f"may have a cheaper tail, though none below {dollars(plan.tail.bound_usd)}"
    return ""


def end_warnings(plan: Plan) -> list[str]:
    """The warning that a plan with no tail breaks a limit before a plant's next outage."""
    is_breached = any(part.HasField("later_breach") for part in plan.plants)
    return plan.warnings[-1:] if is_breached else []  # the API puts it last


def other_warnings(plan: Plan) -> list[str]:
    return plan.warnings[: len(plan.warnings) - len(end_warnings(plan))]
