"""Cost, saving, tons removed, and how sure."""

from collections.abc import Iterator
from typing import NamedTuple

from denox.report.html.markup import Section, render
from denox.report.html.model import Choice, ReportModel
from denox.report.text.layout import dollars
from denox.report.text.plans import stand_in_caveat
from denox.report.text.sections import costs_of
from denox.report.view.answer import (
    bound_words,
    change_words,
    percent,
    saving,
    status_words,
    stop_words,
)
from denox.v1.plan_pb2 import Plan
from denox.v1.solve_pb2 import SolveResponse


class Tile(NamedTuple):
    name: str
    label: str
    figure: str
    note: str


def answer(report: ReportModel) -> Section:
    body = render(
        "answer",
        report=report,
        tiles=list(_tiles(report)),
        costs=costs_of(report.plan, report.baseline),
        changes=_changes(report.chosen) if report.chosen else "",
        caveat=stand_in_caveat(report.fleet),
    )
    return Section("answer", "The answer", body)


def _changes(choice: Choice) -> str:
    result = choice.result
    if isinstance(result, SolveResponse) and result.HasField("changed_outages"):
        return change_words(result.changed_outages, choice.penalty_usd)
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
        state = f"{len(plan.violations):,} broken" if plan.violations else "All met"
        yield Tile("status", "Limits", state, "scored as it stands, not optimized")


def _saving(plan: Plan, current: Plan) -> Tile:
    saved = saving(plan, current)
    if saved.obstacle:
        return Tile("saving", saved.label, "Not comparable", saved.obstacle)
    note = f"{saved.share} against the current plan".strip()
    return Tile("saving", saved.label, saved.amount, note)


def _proof(choice: Choice, levels: str) -> Tile:
    result, notes = choice.result, []
    if result.HasField("gap"):
        notes.append(f"gap {percent(result.gap)}")
    if result.HasField("bound"):
        bound = bound_words(result.bound, choice.objective, choice.penalty_usd)
        claim = f"{choice.within} {bound}".strip()
        notes.append(f"{levels}, {claim}" if levels else claim)
    if stop := stop_words(result, choice.objective):
        notes.append(f"stopped {stop}")
    return Tile("status", "How sure", status_words(result.status).capitalize(), "; ".join(notes))
