"""Catalyst to order, by year and kind, and when to order each layer."""

from denox.report.html.charts.catalysts import catalyst_marks
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel


def orders(report: ReportModel) -> Section:
    plants = report.plan.plants
    dated = [(purchase, plant.plant) for plant in plants for purchase in plant.ledger.purchases]
    has_lead_times = any(purchase.order_date != purchase.date for purchase, _ in dated)
    body = render(
        "orders",
        report=report,
        marks=catalyst_marks(report.fleet),
        years=report.years,
        purchases=[purchase for purchase, _ in dated],
        dated=sorted(dated, key=lambda entry: entry[0].order_date) if has_lead_times else [],
    )
    return Section("orders", "Catalyst to order", body)
