"""A plan's chances of breaking its limits, and the spread of its cost, in words and tables."""

from collections.abc import Sequence

from denox.report.view.blocks import Table
from denox.report.view.words import dollars, enum_words
from denox.v1.plan_pb2 import Limit
from denox.v1.risk_pb2 import Chance, LimitRisk, Percentile, PlanRisk

ESTIMATES = [
    "Chances and percentiles are estimates. The 95 % intervals cover sampling error alone, and",
    "spreads that the fleet does not state are assumed.",
]


def risk_tables(risk: PlanRisk) -> list[Table]:
    plants = [(p.plant, *_cells(p.any_limit), _which(p.limits)) for p in risk.plants]
    fleet = [(_name(each), *_cells(each.chance)) for each in risk.fleet_limits]
    percentiles = {"10th": risk.cost_p10, "50th": risk.cost_p50, "90th": risk.cost_p90}
    costs = [(name, dollars(cost.usd), _cost_interval(cost)) for name, cost in percentiles.items()]
    heads = "Chance", "95 % interval"
    return [
        Table("Chance that a plant breaks a limit", ("Plant", *heads, "Which"), plants, "<>><"),
        Table("Chance that the fleet breaks a limit", ("Limit", *heads), fleet, "<>>"),
        Table("Spread of cost", ("Percentile", "Cost", heads[1]), costs, "<>>"),
    ]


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


def _cells(chance: Chance) -> tuple[str, str]:
    low = share(chance.low_pct).removesuffix(" %")
    return share(chance.pct), f"{low} to {share(chance.high_pct)}"


def _name(risk: LimitRisk) -> str:
    words = enum_words(Limit, risk.limit)
    return f"{words.removeprefix('period ')} in {risk.period}" if risk.period else words


def _which(limits: Sequence[LimitRisk]) -> str:
    likeliest = sorted(limits, key=lambda each: -each.chance.pct)
    return ", ".join(f"{_name(each)} {share(each.chance.pct)}" for each in likeliest)


def _cost_interval(cost: Percentile) -> str:
    if not (cost.HasField("low_usd") and cost.HasField("high_usd")):
        return "too few scenarios"
    return f"{dollars(cost.low_usd)} to {dollars(cost.high_usd)}"
