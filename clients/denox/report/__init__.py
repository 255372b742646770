"""Results as text for a person to read."""

from denox.report.comparison import comparison_text
from denox.report.frontier import FrontierReport, frontier_text
from denox.report.layout import printable
from denox.report.text import evaluation_text, solution_text

__all__ = [
    "FrontierReport",
    "comparison_text",
    "evaluation_text",
    "frontier_text",
    "printable",
    "solution_text",
]
