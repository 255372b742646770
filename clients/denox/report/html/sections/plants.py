"""The plants side by side in a table, and then each with its charts, work and events."""

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks, work_label
from denox.report.html.charts.events import symbols_of
from denox.report.html.charts.sawtooth import LEFT, RIGHT, sawtooth
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.view.plan import NO_EVENTS, has_events, retirement, setpoint_cells
from denox.v1.fleet_pb2 import Plant

# The plant's fields named min_ or max_ that its heading or its charts account for. Any other is
# listed under its own name, so that a new limit is never hidden.
KNOWN_LIMITS = {"min_removal_pct", "min_avg_removal_pct", "max_removal_pct", "max_slip_ppm"}
KNOWN_LIMITS |= {"max_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu", "min_nox_lb_per_mmbtu"}
KNOWN_LIMITS |= {"max_cost_usd"}


def plant_table(report: ReportModel) -> Section:
    body = render("plant_table", report=report, setpoint_cells=setpoint_cells)
    return Section("plants", "Plants", body)


def plant_charts(report: ReportModel) -> Section:
    time, marks = TimeAxis(report.fleet.settings, LEFT, RIGHT), catalyst_marks(report.fleet)
    charts = [
        sawtooth(
            time, marks, plant, part, was, retirement(plant, report.plan, report.fleet.settings)
        )
        for plant, part, was in report.plants
    ]
    calls = {"work_label": work_label, "average_limits": _average_limits, "symbols_of": symbols_of}
    calls["other_limits"] = _other_limits
    no_events = "" if has_events(report.plan) else NO_EVENTS
    body = render("plant_charts", report=report, charts=charts, no_events=no_events, **calls)
    return Section("charts", "Plant by plant", body)


def _average_limits(plant: Plant) -> str:
    """What the plant must do on average, in the units that its input uses."""
    limits = []
    if plant.HasField("min_avg_removal_pct"):
        limits.append(f"remove {plant.min_avg_removal_pct:.10g} %")
    if plant.max_avg_nox_lb_per_mmbtu:
        limits.append(f"emit at most {plant.max_avg_nox_lb_per_mmbtu:.10g} lb/MMBtu")
    return " and ".join(limits)


def _other_limits(plant: Plant) -> str:
    return "".join(
        f" · {field.name} is {value:,.10g}"
        for field, value in plant.ListFields()
        if field.name.startswith(("min_", "max_")) and field.name not in KNOWN_LIMITS
    )
