"""Results as text for a person to read."""

from denox.report.layout import printable
from denox.report.text import evaluation_text, solution_text

__all__ = ["evaluation_text", "printable", "solution_text"]
