"""The words beside the progress bar: the best plan's value so far, and the gap."""

from denox.report.view.answer import percent
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import OBJECTIVE_MAX_REMOVAL, OBJECTIVE_MAX_RP
from denox.v1.solve_pb2 import SolveProgress

_FIGURES = {OBJECTIVE_MAX_REMOVAL: "{:,.0f} tons".format, OBJECTIVE_MAX_RP: "RP {:.4f}".format}


def progress_text(progress: SolveProgress, penalised: bool, has_tail: bool) -> str:
    if not progress.HasField("best"):
        return "no plan yet"
    best = _FIGURES.get(progress.objective, dollars)(progress.best)
    included = ["tail"] * has_tail + ["penalty"] * penalised
    if included and progress.objective not in _FIGURES:
        best += f" with {' and '.join(included)}"
    is_bounded = progress.HasField("gap") and progress.bound > 0
    gap = f"gap {percent(progress.gap)}" if is_bounded else "no bound yet"
    return f"best plan {best}, {gap}"


def left_to_gain(progress: SolveProgress) -> str:
    """The distance from the best plan to the bound, in the objective's units. Empty if unknown."""
    if not (progress.HasField("best") and progress.HasField("gap") and progress.bound > 0):
        return ""
    figure = _FIGURES.get(progress.objective, dollars)(abs(progress.best - progress.bound))
    return f"at most {figure} left to gain"
