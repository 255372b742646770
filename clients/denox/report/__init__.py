"""Results as text for a person to read, and as rows for a data frame."""

from denox.report.text.responses import report_text
from denox.report.view.partial import partial_fleet
from denox.report.view.rows import plant_rows, tail_rows, work_rows

__all__ = ["partial_fleet", "plant_rows", "report_text", "tail_rows", "work_rows"]
