"""A plan's risk in words and tables."""

from collections.abc import Sequence

from denox.report.text.layout import TitledTable, columns, counted, dollars, enum_words
from denox.report.text.plans import whole_report
from denox.report.view.answer import scope
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Limit
from denox.v1.risk_pb2 import Chance, LimitRisk, Percentile, PlanRisk, RiskResponse

ESTIMATES = (
    "Chances and percentiles are estimates. The 95 % intervals cover sampling error alone, and",
    "spreads that the fleet does not state are assumed.",
)


def risk_text(fleet: Fleet, response: RiskResponse, seed: int = 0) -> str:
    plan, risk = response.plan, response.risk
    verdict = [f"The current plan breaks a limit in {share(risk.any_limit.pct)} of the samples."]
    if plan.violations:
        broken = counted(len(plan.violations), "limit")
        verdict.append(f"It breaks {broken} even if all goes as planned: see denox evaluate.")
    facts = [
        ("Any limit breaks", with_interval(risk.any_limit)),
        ("Some plant breaks one", with_interval(risk.any_plant)),
        ("Cost as planned", dollars(plan.cost_usd)),
        ("Samples", f"{risk.samples:,}, from seed {seed}"),
        scope(fleet),
    ]
    return whole_report([*verdict, "", *columns(facts, "<<")], *detail_sections(risk), fleet=fleet)


def detail_sections(risk: PlanRisk) -> list[list[str]]:
    return [*(table.lines() for table in risk_tables(risk)), list(ESTIMATES)]


def risk_tables(risk: PlanRisk) -> list[TitledTable]:
    plants = [(p.plant, *_cells(p.any_limit), _which(p.limits)) for p in risk.plants]
    fleet = [(_name(each), *_cells(each.chance)) for each in risk.fleet_limits]
    costs = [
        (label, dollars(each.usd), _cost_interval(each))
        for label, each in (
            ("10th", risk.cost_p10),
            ("50th", risk.cost_p50),
            ("90th", risk.cost_p90),
        )
    ]
    heads = "Chance", "95 % interval"
    tables = [
        TitledTable(
            "Chance that a plant breaks a limit", [("Plant", *heads, "Which"), *plants], "<>><"
        ),
        TitledTable("Chance that the fleet breaks a limit", [("Limit", *heads), *fleet], "<>>"),
        TitledTable("Spread of cost", [("Percentile", "Cost", heads[1]), *costs], "<>>"),
    ]
    return [table for table in tables if len(table.rows) > 1]


def share(pct: float) -> str:
    """What can happen is never shown as 0, nor what can fail as 100."""
    decimals = 1
    while 0 < pct < 100 and round(pct, decimals) in (0, 100):
        decimals += 1
    return f"{pct:.{decimals}f} %"


def with_interval(chance: Chance) -> str:
    return "{} (95 % interval: {})".format(*_cells(chance))


def opposite(chance: Chance) -> Chance:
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
        return "too few samples"
    return f"{dollars(cost.low_usd)} to {dollars(cost.high_usd)}"
