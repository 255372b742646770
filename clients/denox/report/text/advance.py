"""The text report of advance: what rolling the fleet forward has changed."""

from itertools import groupby

from denox.report.text.layout import paragraphs
from denox.report.view.blocks import listing
from denox.report.view.words import dollars
from denox.v1.advance_pb2 import AdvanceResponse


def advance_text(response: AdvanceResponse) -> str:
    settings, spent = response.fleet.settings, dollars(response.undiscounted_spent_usd)
    if settings.discount_rate_pct:
        present = dollars(response.spent_usd)
        spent += f" in the money of the day, or {present} discounted to the old start"
    answer = [
        f"The fleet now runs from {settings.horizon_start} to {settings.horizon_end}.",
        f"Its plan up to that start is taken as done, and cost {spent}.",
    ]
    changes = (
        listing(f"Plant {plant}" if plant else "The fleet", [change.message for change in group])
        for plant, group in groupby(response.changes, key=lambda change: change.plant)
    )
    return paragraphs(answer, listing("Warnings", response.warnings), *changes)
