"""Puts the workbook's sheets together."""

from denox.client import Client, DenoxError
from denox.report.errors import NoPlanError
from denox.report.view.model import report_model
from denox.report.view.responses import Response, check_is_response
from denox.report.workbook import lists, years
from denox.report.workbook.cells import Book
from denox.report.workbook.summary import Summary
from denox.v1.fleet_pb2 import Fleet


def report_workbook(
    client: Client,
    fleet: Fleet,
    response: Response,
    name: str = "Fleet",
    *,
    assumed_figures: int = 0,
) -> bytes:
    """The .xlsx file for a response of evaluate, solve, explain, pareto or compare.

    It is of the plan that the page shows in full, and takes the same arguments. Raises ValueError
    if a solve found no plan within the limits, since another's budget could pass for an answer.
    """
    check_is_response(response)
    report = report_model(client, fleet, response)
    if report.is_rejected:
        raise NoPlanError("there is no plan to budget from")
    of_plan = report.planned_fleet, report.plan
    if not report.plan.HasField("cash"):
        raise DenoxError("The server gives no money of the day. It needs upgrading.")
    cash, emissions = lists.cash(*of_plan), lists.emissions(*of_plan)
    columns = [*years.years_of(cash, report.plan, fleet.settings)]
    by_year = years.budget(cash), years.tons(emissions)
    optional = (make(*of_plan) for make in (lists.periods, lists.warehouse, lists.sets))
    listings = lists.orders(*of_plan), cash, emissions, *(each for each in optional if each.rows)

    book = Book(title := f"{name}: budget and orders")
    abouts = {sheet.name: sheet.about for sheet in by_year}
    abouts |= {listing.name: listing.about for listing in listings}
    Summary(book, report).write(title, assumed_figures, cash, abouts)
    for sheet in by_year:
        sheet.write(book, columns)
    for listing in listings:
        listing.write(book)
    return book.close()
