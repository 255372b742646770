"""The first sections: the verdict, the main figures and totals, and the plan's violations."""

from collections.abc import Iterator
from typing import NamedTuple

from denox.report.html.markup import Section, render
from denox.report.html.model import Choice, ReportModel
from denox.report.view import answer as words
from denox.report.view.plan import totals
from denox.report.view.saving import saving
from denox.report.view.scope import curve_caveat
from denox.report.view.words import dollars
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse

_MOST_UNFOLDED = 10  # further alerts are in a collapsed list


class Tile(NamedTuple):
    """One of the large figures at the top of the page."""

    name: str
    label: str
    figure: str
    note: str


def answer(report: ReportModel) -> Section:
    body = render(
        "answer",
        report=report,
        tiles=list(_tiles(report)),
        totals=totals(*filter(None, [report.plan, report.baseline])),
        changes=_changes(report.chosen) if report.chosen else "",
        caveat=curve_caveat(report.fleet),
    )
    return Section("answer", "The answer", body)


def violations(report: ReportModel) -> Section | None:
    plans = {report.title: report.plan, "Current plan": report.current}
    lists = {title: [v.message for v in p.violations] for title, p in plans.items() if p.violations}
    body = render("alerts", lists=lists, shown=_MOST_UNFOLDED)
    return Section("limits", "Violations", body) if lists else None


def warnings(report: ReportModel) -> Section | None:
    body = render("alerts", lists={report.title: report.plan.warnings}, shown=_MOST_UNFOLDED)
    return Section("warnings", "Warnings", body) if report.plan.warnings else None


def _changes(choice: Choice) -> str:
    result = choice.result
    if isinstance(result, SolveResponse) and result.HasField("changed_outages"):
        return words.change_words(result.changed_outages, choice.penalty_usd)
    return ""


def _tiles(report: ReportModel) -> Iterator[Tile]:
    if report.choices and not report.chosen:
        return  # the current plan's figures would be taken for an answer
    plan, rate = report.plan, report.fleet.settings.discount_rate_pct
    basis = f"discounted at {rate:g} % a year" if rate else "in all, not discounted"
    yield Tile("cost", "Cost", dollars(plan.cost_usd), basis)
    if report.baseline:
        yield _saving(plan, report.baseline)
    share = f"{plan.fleet_removal_pct:.1f} % of the inlet NOx"
    yield Tile("tons", "NOx removed, tons", f"{plan.nox_removed_tons:,.0f}", share)
    if report.chosen:
        yield _proof(report.chosen, report.levels)
    else:
        state = f"{len(plan.violations):,} violated" if plan.violations else "All met"
        yield Tile("status", "Limits", state, "scored as it stands, not optimized")


def _saving(plan: Plan, current: Plan) -> Tile:
    saved = saving(plan, current)
    note = f"{saved.share} {saved.against}".strip()
    return Tile("saving", saved.label, saved.amount, note)


def _proof(choice: Choice, levels: str) -> Tile:
    result, notes = choice.result, []
    if result.HasField("gap"):
        notes.append(f"gap {words.percent(result.gap)}")
    if result.HasField("bound"):
        bound = words.bound_words(result.bound, choice.objective, choice.penalty_usd)
        claim = f"{choice.within} {bound}".strip()
        notes.append(f"{levels}, {claim}" if levels else claim)
    if stop := words.stop_words(result, choice.objective):
        notes.append(f"stopped {stop}")
    status = words.status_words(result.status).capitalize()
    return Tile("status", "Status", status, "; ".join(notes))
