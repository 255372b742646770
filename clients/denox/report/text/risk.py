"""The text report of risk."""

from denox.report.text.sections import whole_report
from denox.report.view.analyses.risk import (
    ESTIMATES,
    late_set_facts,
    late_set_lines,
    risk_tables,
    scope_lines,
    share,
    with_interval,
)
from denox.report.view.tail import continuation_caveat, is_continued
from denox.report.view.words import counted, dollars
from denox.v1.fleet_pb2 import Fleet
from denox.v1.risk_pb2 import RiskResponse


def risk_text(fleet: Fleet, response: RiskResponse, seed: int = 0) -> str:
    plan, risk = response.plan, response.risk
    verdict = [f"The current plan breaks a limit in {share(risk.any_limit.pct)} of the scenarios."]
    if plan.violations:
        limits = counted(len(plan.violations), "limit")
        verdict.append(f"It breaks {limits} even if all goes as planned: see denox evaluate.")
    if caveat := continuation_caveat(plan):
        verdict.append(f"It {caveat}.")
    cost = dollars(plan.cost_usd)
    if is_continued(plan):
        cost += f" in the horizon, and {dollars(plan.tail_usd)} in the tail"
    facts = [
        ("Any limit breaks", with_interval(risk.any_limit)),
        ("Some plant breaks one", with_interval(risk.any_plant)),
        *late_set_facts(risk),
        ("Cost as planned", cost),
        ("Scenarios", f"{risk.samples:,}, from seed {seed}"),
    ]
    notes = late_set_lines(risk), scope_lines(risk), ESTIMATES
    return whole_report(fleet, verdict, facts, *risk_tables(risk), *notes)
