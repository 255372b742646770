"""A plan's chances of breaking its limits, and the spread of its cost, in words and tables."""

from collections.abc import Sequence

from denox.report.view.blocks import Table
from denox.report.view.margins import limit_name
from denox.report.view.words import dollars, enum_words
from denox.v1.plan_pb2 import Limit
from denox.v1.risk_pb2 import Chance, LimitRisk, Percentile, PlanRisk

ESTIMATES = [
    "Chances and percentiles are estimates. The 95 % intervals cover sampling error alone, and",
    "spreads that the fleet does not state are assumed.",
]
_WITH_A_TAIL = [
    "The chances cover the horizon's limits, and the limits that hold at every moment until each",
    "plant's first outage in the tail, where it can act again. A plant with no outage there counts",
    "to the end of its tail and reserve.",
]
_WITH_CANCELLATIONS = [
    "Work is cancelled if its set comes later than its outage can wait (outage_wait_days). The",
    "chances of breaking a limit include what follows from that. Cancelled work is not paid for.",
]


def risk_tables(risk: PlanRisk) -> list[Table]:
    until = _has_tail(risk)  # whether there is a column of dates
    plants = [
        (
            p.plant,
            *[p.counted_until or "retirement"] * until,
            *_cells(p.any_limit),
            _which(p.limits),
        )
        for p in risk.plants
    ]
    fleet = [(_name(each), *_cells(each.chance)) for each in risk.fleet_limits]
    percentiles = {"10th": risk.cost_p10, "50th": risk.cost_p50, "90th": risk.cost_p90}
    costs = [(name, dollars(cost.usd), _cost_interval(cost)) for name, cost in percentiles.items()]
    heads = "Chance", "95 % interval"
    of_plants, aligned = ("Plant", *["Until"] * until, *heads, "Which"), "<" * until + "<>><"
    spread = "Spread of the horizon's cost" if until else "Spread of cost"
    return [
        Table("Chance that a plant breaks a limit", of_plants, plants, aligned),
        Table("Chance that the fleet breaks a limit", ("Limit", *heads), fleet, "<>>"),
        _late_work_table(risk),
        Table(spread, ("Percentile", "Cost", heads[1]), costs, "<>>"),
    ]


def late_set_facts(risk: PlanRisk) -> list[tuple[str, str]]:
    """There are none unless some work in the horizon takes a set."""
    facts = [("Work waits for a set", risk.any_delayed), ("Work is cancelled", risk.any_cancelled)]
    return [(label, with_interval(chance)) for label, chance in facts if risk.work]


def late_set_lines(risk: PlanRisk) -> list[str]:
    return _WITH_CANCELLATIONS * bool(risk.any_cancelled.pct)


def scope_lines(risk: PlanRisk) -> list[str]:
    """Which limits count. There are no lines without a tail, when all do."""
    return _WITH_A_TAIL * _has_tail(risk)


def share(pct: float) -> str:
    """A chance, with enough decimals that it is never rounded to 0 % or to 100 %."""
    decimals = 1
    while 0 < pct < 100 and round(pct, decimals) in (0, 100):
        decimals += 1
    return f"{pct:.{decimals}f} %"


def with_interval(chance: Chance) -> str:
    return "{} (95 % interval: {})".format(*_cells(chance))


def complement(chance: Chance) -> Chance:
    return Chance(
        pct=100 - chance.pct, low_pct=100 - chance.high_pct, high_pct=100 - chance.low_pct
    )


def _late_work_table(risk: PlanRisk) -> Table:
    """Work whose set is never late is left out."""
    rows = [
        (
            each.plant,
            each.date,
            str(each.work.layer),
            each.work.catalyst,
            share(each.delayed.pct),
            share(each.cancelled.pct),
        )
        for each in risk.work
        if each.delayed.pct or each.cancelled.pct
    ]
    heads = "Plant", "Outage", "Layer", "Catalyst", "Delayed", "Cancelled"
    return Table("Chance that a late set delays or cancels work", heads, rows, "<<><>>")


def _has_tail(risk: PlanRisk) -> bool:
    return any(plant.counted_until for plant in risk.plants)


def _cells(chance: Chance) -> tuple[str, str]:
    low = share(chance.low_pct).removesuffix(" %")
    return share(chance.pct), f"{low} to {share(chance.high_pct)}"


def _name(risk: LimitRisk) -> str:
    if not risk.period:
        return limit_name(risk.limit)
    return f"{enum_words(Limit, risk.limit).removeprefix('period ')} in {risk.period}"


def _which(limits: Sequence[LimitRisk]) -> str:
    likeliest = sorted(limits, key=lambda each: -each.chance.pct)
    return ", ".join(f"{_name(each)} {share(each.chance.pct)}" for each in likeliest)


def _cost_interval(cost: Percentile) -> str:
    if not (cost.HasField("low_usd") and cost.HasField("high_usd")):
        return "too few scenarios"
    return f"{dollars(cost.low_usd)} to {dollars(cost.high_usd)}"
