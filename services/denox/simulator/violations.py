"""Broken limits in words, for the planner."""

from collections.abc import Iterator

from denox.model import limits
from denox.model.limits import Limit
from denox.simulator.reactor import Breach, Reactor
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan, Violation


def plant_violations(reactor: Reactor) -> list[Violation]:
    """Of a reactor that ran one schedule."""
    name = reactor.plant.name
    return [
        _violation(breach.limit, f"Plant {name} {_words(reactor, breach)}.", name)
        for breach in reactor.breaches
    ]


def fleet_violations(plan: Plan, settings: Settings) -> Iterator[Violation]:
    if settings.HasField("budget_usd") and plan.cost_usd > limits.most(settings.budget_usd):
        cost, budget = _apart(plan.cost_usd, settings.budget_usd, 0)
        message = f"The fleet costs ${cost}, above its budget of ${budget}."
        yield _violation(Limit.FLEET_BUDGET, message)
    minimum = settings.min_generation_mwh
    if settings.HasField("min_generation_mwh") and plan.generation_mwh < limits.least(minimum):
        made, wanted = _apart(plan.generation_mwh, minimum, 0)
        message = f"The fleet generates {made} MWh, below its minimum of {wanted} MWh."
        yield _violation(Limit.GENERATION, message)
    if plan.fleet_removal_pct < limits.least(settings.min_fleet_removal_pct):
        removed, wanted = _apart(plan.fleet_removal_pct, settings.min_fleet_removal_pct, 1)
        message = f"The fleet removes {removed} % of its NOx, below its minimum of {wanted} %."
        yield _violation(Limit.FLEET_REMOVAL, message)


def _violation(limit: Limit, message: str, plant: str = "") -> Violation:
    return Violation(limit=f"LIMIT_{limit.name}", plant=plant, message=message)


def _apart(figure: float, limit: float, decimals: int) -> tuple[str, str]:
    """Both as text, with enough decimals that they differ."""
    while decimals < 12 and f"{figure:.{decimals}f}" == f"{limit:.{decimals}f}":
        decimals += 1
    return f"{figure:,.{decimals}f}", f"{limit:,.12g}"


def _words(reactor: Reactor, breach: Breach) -> str:
    plant, settings = reactor.plant, reactor.plant.settings
    when = f"its outage of {settings.date_of(breach.outage.first_day)}" if breach.outage else ""
    match breach.limit:
        case Limit.FLOOR:
            removal, floor = _apart(100 * reactor.lowest_removal[0], 100 * plant.floor, 1)
            day = settings.date_of(reactor.lowest_day[0])
            return f"falls to {removal} % removal on {day}, below its floor of {floor} %"
        case Limit.RESERVE:
            removal, floor = _apart(100 * reactor.reserve_removal[0], 100 * plant.floor, 1)
            return (
                f"would be at {removal} % removal {settings.reserve_days:g} days after the "
                f"horizon, below its floor of {floor} %"
            )
        case Limit.AVERAGE:
            removal, wanted = _apart(100 * reactor.avg_removal[0], 100 * plant.min_average, 1)
            return f"averages {removal} % removal, below its minimum of {wanted} %"
        case Limit.PLANT_BUDGET:
            cost, budget = _apart(reactor.cost_usd[0], plant.max_cost_usd, 0)
            return f"costs ${cost}, above its budget of ${budget}"
        case Limit.SLOT:
            return f"adds to a filled slot, changes an empty one or works one twice in {when}"
        case Limit.OUTAGE_UNDER_WAY:
            return f"has work in {when}, which starts before the horizon"
        case Limit.LAYERS_PER_OUTAGE:
            return (
                f"works on more layers in {when} than the {settings.max_layers_per_outage} allowed"
            )
        case _:
            return f"passes over an older layer or a higher empty slot in {when}"
