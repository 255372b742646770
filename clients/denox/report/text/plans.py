"""The text reports of evaluate and solve: the answer first, then the plan in detail."""

from collections.abc import Iterator

from denox.report.text import money, sections
from denox.report.text.details import plan_sections
from denox.report.text.layout import Section, columns, labelled, paragraphs, wrapped
from denox.report.view import answer, tail
from denox.report.view.analyses import confidence, risk
from denox.report.view.margins import least_decay_margin
from denox.report.view.partial import partial_fleet, partial_verdict
from denox.report.view.saving import saving
from denox.report.view.scope import scope_words
from denox.report.view.supply import assumed_purchase_words
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_RP, Fleet, Settings
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse

_Fact = tuple[str, str]  # a label, which is empty if the fact goes on from the one above, and words


def evaluation_text(fleet: Fleet, plan: Plan) -> str:
    return sections.whole_report(
        fleet,
        [answer.evaluation_verdict(plan)],
        [*_cost_facts(plan, fleet.settings), *_outcome_facts(plan, fleet.settings)],
        sections.violations_section("Violations", plan),
        *plan_sections(fleet, plan),
        money.totals_section({"Current plan": plan}, fleet.settings),
    )


def solution_text(fleet: Fleet, response: SolveResponse) -> str:
    """For a solve with --confidence, the estimate of risk comes before the usual report."""
    plan, current = response.plan, response.current_plan
    details: list[Section] = []
    if response.HasField("plan"):
        others = {"Current plan": current} if response.HasField("current_plan") else {}
        details = [
            sections.violations_section("Limits that this plan breaks", plan),
            *plan_sections(fleet, plan, with_moves=True),
            money.totals_section({"This plan": plan, **others}, fleet.settings),
        ]
    elif response.HasField("partial_plan"):
        details = [*_partial_sections(fleet, response)]
    report = sections.whole_report(
        fleet,
        [answer.solution_verdict(fleet, response)],
        [*solution_facts(fleet, response)],
        sections.diagnosis_section(response.diagnosis),
        *details,
        sections.current_violations_section(current),
        sections.statistics_section(response.statistics),
    )
    if not response.HasField("confidence"):
        return report
    is_estimated = response.confidence.HasField("risk")
    return paragraphs(
        confidence.confidence_verdict(response),
        columns(confidence.confidence_facts(response)),
        *(risk.risk_tables(response.confidence.risk) if is_estimated else []),
        risk.ESTIMATES if is_estimated else [],
        [report],
    )


def solution_facts(fleet: Fleet, response: SolveResponse) -> Iterator[_Fact]:
    """The labelled figures below a solve's verdict."""
    plan, objective = response.plan, fleet.settings.objective
    penalty_usd = answer.change_penalty_usd(fleet.settings)
    if response.HasField("plan"):
        yield from _cost_facts(plan, fleet.settings)
        if response.HasField("current_plan") and not plan.violations:
            yield from _saving_facts(plan, response.current_plan)
        if response.HasField("changed_outages"):
            yield "Changes", answer.change_words(response.changed_outages, penalty_usd)
        yield from _outcome_facts(plan, fleet.settings)
        if objective == OBJECTIVE_MAX_RP:
            yield "Average RP", f"{plan.avg_rp:.4f}"
    yield from answer.search_facts(fleet, response)
    yield from zip(("Proof covers", ""), scope_words(response), strict=False)


def _cost_facts(plan: Plan, settings: Settings) -> Iterator[_Fact]:
    cost = dollars(plan.cost_usd) + " in the horizon" * plan.HasField("tail")
    yield "Cost", cost + ", as present value" * bool(settings.discount_rate_pct)
    if tail.is_continued(plan):
        yield "Tail", f"{dollars(plan.tail_usd)} in {tail.tail_span(plan, settings)}"
    if caveat := tail.continuation_caveat(plan):
        yield "" if tail.is_continued(plan) else "Tail", f"the plan {caveat}"
    if tail.is_continued(plan):
        yield "Together", dollars(tail.total_usd(plan))


def _saving_facts(plan: Plan, current: Plan) -> Iterator[_Fact]:
    saved = saving(plan, current)
    share = f" ({saved.share})" if saved.share else ""
    yield saved.label, f"{saved.amount}{share} {saved.against}"
    yield from (("", sentence) for sentence in (*saved.misses, *saved.notes))


def _outcome_facts(plan: Plan, settings: Settings) -> Iterator[_Fact]:
    yield from money.budget_facts(plan, settings)
    for at, sentence in enumerate(assumed_purchase_words(plan)):
        yield "" if at else "Supply", sentence
    yield "NOx removed", sections.removal_words(plan) + " in the horizon" * plan.HasField("tail")
    if margin := least_decay_margin(plan):
        yield "Least margin", margin


def _partial_sections(fleet: Fleet, response: SolveResponse) -> Iterator[Section]:
    plan = response.partial_plan
    yield wrapped(partial_verdict(fleet, response), "Partial plan: ")
    yield labelled([*_cost_facts(plan, fleet.settings), *_outcome_facts(plan, fleet.settings)])
    yield from plan_sections(partial_fleet(fleet, response), plan)
    yield money.totals_section({"Partial plan": plan}, fleet.settings)
