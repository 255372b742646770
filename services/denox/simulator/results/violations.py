"""Broken limits in words, for the planner."""

from collections.abc import Iterator

from denox.kernel.reactors import Reactors
from denox.model import limits
from denox.model.calendar import Outage
from denox.model.limits import Limit
from denox.v1.fleet_pb2 import Settings
from denox.v1.plan_pb2 import Plan, Violation

_OF_WHOLE_SCHEDULES = Limit.FLOOR, Limit.RESERVE, Limit.AVERAGE, Limit.PLANT_BUDGET
# For each of limits.PERIOD_LIMITS: the figure, its limit, their decimals, and the words.
_OF_PERIODS = (
    ("nox_emitted_tons", "max_nox_tons", 1, "emits {} tons of NOx in {}, above its cap of {}"),
    ("work_usd", "max_work_usd", 0, "spends ${} on work in {}, above its budget of ${}"),
    ("layers", "max_layers", 0, "works on {} layers in {}, more than the {} allowed"),
)


def plant_violations(reactors: Reactors) -> list[Violation]:
    """Of one schedule. Limits on periods are left to period_violations."""
    name, broken = reactors.plant.name, int(reactors.broken[0])
    found = [
        (limit, _words_on_work(reactors, limit, outage))
        for outage, bits in reactors.breaches.items()
        for limit in Limit
        if bits >> limit & 1
    ]
    found += [(n, _words(reactors, n)) for n in _OF_WHOLE_SCHEDULES if broken >> n & 1]
    return [_violation(limit, f"Plant {name} {words}.", name) for limit, words in found]


def period_violations(plan: Plan) -> Iterator[Violation]:
    for period in plan.periods:
        for limit, terms in zip(limits.PERIOD_LIMITS, _OF_PERIODS, strict=True):
            figure, field, decimals, words = terms
            amount, most = getattr(period, figure), getattr(period, field)
            if any(
                given.name == field for given, _ in period.ListFields()
            ) and amount > limits.most(most):
                who = f"Plant {period.plant}" if period.plant else "The fleet"
                shown, allowed = _apart(amount, most, decimals)
                message = f"{who} {words.format(shown, f'period {period.period}', allowed)}."
                yield _violation(limit, message, period.plant, period.period)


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


def _violation(limit: Limit, message: str, plant: str = "", period: str = "") -> Violation:
    return Violation(limit=f"LIMIT_{limit.name}", plant=plant, message=message, period=period)


def _apart(figure: float, limit: float, decimals: int) -> tuple[str, str]:
    """Both as text, with enough decimals that they differ."""
    while decimals < 12 and f"{figure:.{decimals}f}" == f"{limit:.{decimals}f}":
        decimals += 1
    return f"{figure:,.{decimals}f}", f"{limit:,.12g}"


def _words(reactors: Reactors, limit: Limit) -> str:
    plant, settings, state = reactors.plant, reactors.plant.settings, reactors.states[0]
    match limit:
        case Limit.FLOOR:
            removal, floor = _apart(100 * state["nearest_removal"], 100 * state["nearest_floor"], 1)
            day = settings.date_of(state["nearest_day"])
            return f"falls to {removal} % removal on {day}, below its floor of {floor} %"
        case Limit.RESERVE:
            removal, floor = _apart(100 * state["reserve_removal"], 100 * plant.floor, 1)
            return (
                f"would be at {removal} % removal {settings.reserve_days:g} days after the "
                f"horizon, below its floor of {floor} %"
            )
        case Limit.AVERAGE:
            average = reactors.figure("avg_removal_pct")[0]
            removal, wanted = _apart(average, 100 * plant.min_average, 1)
            return f"averages {removal} % removal, below its minimum of {wanted} %"
        case _:
            cost, budget = _apart(reactors.figure("cost_usd")[0], plant.max_cost_usd, 0)
            return f"costs ${cost}, above its budget of ${budget}"


def _words_on_work(reactors: Reactors, limit: Limit, outage: Outage) -> str:
    settings = reactors.plant.settings
    when = f"its outage of {settings.date_of(outage.first_day)}"
    match limit:
        case Limit.LEAD_TIME:
            return (
                f"needs catalyst in {when} sooner than it can come. If it is on order, lock the "
                "outage"
            )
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
