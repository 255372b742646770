"""The first sections: the verdict, the main figures and totals, and the plan's violations."""

from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from denox.report.html.elements import element
from denox.report.html.markup import Section, render
from denox.report.view import answer as words
from denox.report.view import tail
from denox.report.view.analyses.trade_offs import cheapest_facts
from denox.report.view.margins import least_decay_margin
from denox.report.view.model import Choice, ReportModel
from denox.report.view.plan import Total, totals
from denox.report.view.saving import Saving, saving
from denox.report.view.scope import covered, curve_caveat, scope_words
from denox.report.view.supply import assumed_purchase_words
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_RP, Settings
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse
from denox.v1.trade_offs_pb2 import CompareResponse, ParetoResponse

_MOST_UNFOLDED = 10  # further alerts are in a collapsed list


class Tile(NamedTuple):
    """One of the large figures at the top of the page."""

    name: str
    label: str
    figure: str
    note: str


def answer(report: ReportModel) -> Section:
    """With no new plan it has no figures, because others would be taken for an answer."""
    body = render(
        "answer",
        report=report,
        facts=list(_facts(report)),
        figures="" if report.flag else _figures(report),
        scope=_scope(report),
        caveat=curve_caveat(report.fleet),
    )
    return Section("answer", "The answer", body)


def partial(report: ReportModel) -> Section | None:
    if not report.partial:
        return None
    body = element("p", "verdict", report.partial.verdict) + _figures(report)
    return Section("partial", "Partial plan", body)


def violations(report: ReportModel) -> Section | None:
    plans = {report.title: report.plan, "Current plan": report.current}
    lists = {title: [v.message for v in p.violations] for title, p in plans.items() if p.violations}
    body = render("alerts", lists=lists, shown=_MOST_UNFOLDED)
    return Section("limits", "Violations", body) if lists else None


def warnings(report: ReportModel) -> Section | None:
    sentences = tail.other_warnings(report.plan)
    body = render("alerts", lists={report.title: sentences}, shown=_MOST_UNFOLDED)
    return Section("warnings", "Warnings", body) if sentences else None


def _facts(report: ReportModel) -> Iterator[tuple[str, str]]:
    """What is known of the search, where no tile says it."""
    response = report.response
    if isinstance(response, ParetoResponse):
        yield from cheapest_facts(response)
    elif isinstance(response, SolveResponse) and report.flag:
        yield from words.search_facts(report.fleet, response)


def _scope(report: ReportModel) -> list[str]:
    response = report.response
    if isinstance(response, CompareResponse):
        response = response.least_cost
    if isinstance(response, ParetoResponse):
        return covered(response.scope) if response.HasField("scope") else []
    return scope_words(response) if isinstance(response, SolveResponse) else []


def _figures(report: ReportModel) -> Markup:
    plan, was = report.plan, report.baseline
    saved = saving(plan, was) if was else None
    return render(
        "figures",
        report=report,
        end_warnings=tail.end_warnings(plan),
        tiles=list(_tiles(report, saved)),
        saved=saved,
        margin=least_decay_margin(plan),
        assumed=assumed_purchase_words(plan),
        totals=_totals([plan, was] if was else [plan], report.fleet.settings),
        changes=_changes(report.chosen) if report.chosen else "",
    )


def _totals(plans: list[Plan], settings: Settings) -> list[Total]:
    rows = totals(*plans)
    if settings.discount_rate_pct and all(plan.HasField("cash") for plan in plans):
        label = f"{'Horizon' if settings.lookahead_years else 'Total'} in the money of the day"
        after_sums = 1 + max(at for at, row in enumerate(rows) if row.is_sum)
        rows.insert(after_sums, Total(label, [plan.cash.cost_usd for plan in plans]))
    if settings.objective == OBJECTIVE_MAX_RP:
        rows.append(Total("Average RP", [plan.avg_rp for plan in plans], "{:.4f}".format))
    return rows


def _changes(choice: Choice) -> str:
    result = choice.result
    if isinstance(result, SolveResponse) and result.HasField("changed_outages"):
        return words.change_words(result.changed_outages, choice.penalty_usd)
    return ""


def _tiles(report: ReportModel, saved: Saving | None) -> Iterator[Tile]:
    plan, settings = report.plan, report.fleet.settings
    yield from _cost_tiles(plan, settings)
    if saved:
        yield Tile("saving", saved.label, saved.amount, f"{saved.share} {saved.against}".strip())
    share = f"{plan.fleet_removal_pct:.1f} % of the inlet NOx"
    share += " in the horizon" * plan.HasField("tail")
    yield Tile("tons", "NOx removed, tons", f"{plan.nox_removed_tons:,.0f}", share)
    if not report.chosen:
        state = f"{len(plan.violations):,} violated" if plan.violations else "All met"
        yield Tile("status", "Limits", state, "scored as it stands, not optimized")
    elif not report.partial:
        yield _proof(report.chosen, report.levels, settings.lookahead_years)


def _cost_tiles(plan: Plan, settings: Settings) -> Iterator[Tile]:
    rate, caveat = settings.discount_rate_pct, tail.continuation_caveat(plan)
    basis = f"present value at {rate:g} % a year" if rate else "in all, not discounted"
    if rate and plan.HasField("cash"):
        basis += f"; {dollars(plan.cash.cost_usd)} in the money of the day"
    label = "Cost in the horizon" if plan.HasField("tail") else "Cost"
    yield Tile("cost", label, dollars(plan.cost_usd), basis)
    if tail.is_continued(plan):
        note = f"in {tail.tail_span(plan, settings)}" + f"; the plan {caveat}" * bool(caveat)
        yield Tile("tail-cost", "Cost in the tail", dollars(plan.tail_usd), note)
        both = "horizon and tail" + ", as present values" * bool(rate)
        yield Tile("together", "Together", dollars(tail.total_usd(plan)), both)
    elif caveat:
        yield Tile("tail-cost", "Cost in the tail", "None", f"the plan {caveat}")


def _proof(choice: Choice, levels: str, tail_years: int) -> Tile:
    result, notes = choice.result, []
    if result.HasField("gap"):
        notes.append(f"gap {words.percent(result.gap)}")
    if result.HasField("bound"):
        bound = words.bound_words(result.bound, choice.objective, choice.penalty_usd, tail_years)
        claim = f"{choice.within} {bound}".strip()
        notes.append(f"{levels}, {claim}" if levels else claim)
    if stop := words.stop_words(result, choice.objective):
        notes.append(f"stopped {stop}")
    status = words.status_words(result.status).capitalize()
    return Tile("status", "Status", status, "; ".join(notes))
