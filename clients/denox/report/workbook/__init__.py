"""A plan as a workbook for finance and procurement. See docs/guide/budget.md."""

from denox.report.workbook.book import report_workbook

__all__ = ["report_workbook"]
