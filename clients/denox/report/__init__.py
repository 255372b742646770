"""Results as text for a person to read, and as rows for a data frame."""

from denox.report.text.responses import report_text
from denox.report.view.budget import (
    cash_rows,
    emission_rows,
    order_rows,
    period_rows,
    set_rows,
    stock_rows,
)
from denox.report.view.partial import partial_fleet
from denox.report.view.rows import plant_rows, tail_rows, work_rows

__all__ = [
    "cash_rows",
    "emission_rows",
    "order_rows",
    "partial_fleet",
    "period_rows",
    "plant_rows",
    "report_text",
    "set_rows",
    "stock_rows",
    "tail_rows",
    "work_rows",
]
