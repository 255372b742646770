"""Spend by year and kind."""

import math

from denox.report.html.charts.bars import spend_bars
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.text.sections import COSTS, costs_of
from denox.v1.plan_pb2 import Plan, YearSpend


def spend(report: ReportModel) -> Section:
    costs = costs_of(report.plan, report.baseline)
    kinds = {kind: field for kind, field in costs.items() if field != "cost_usd"}
    years = _fleet_years(report.plan, report.years)
    current = _fleet_years(report.baseline, report.years) if report.baseline else []
    chart = spend_bars(kinds, years, current)
    body = render("spend", report=report, kinds=kinds, years=years, current=current, chart=chart)
    return Section("spend", "Spend by year", body)


def _fleet_years(plan: Plan, years: range) -> list[YearSpend]:
    """A plant that retires has no part in the later years."""
    parts = [part for plant in plan.plants for part in plant.ledger.years]
    totals = [YearSpend(year=year) for year in years]
    for total in totals:
        own = [part for part in parts if part.year == total.year]
        for field in (*COSTS.values(), "undiscounted_cost_usd"):
            setattr(total, field, math.fsum(getattr(part, field) for part in own))
    return totals
