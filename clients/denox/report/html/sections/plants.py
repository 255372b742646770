"""The plants side by side, and then each with its chart and its work."""

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks, work_label
from denox.report.html.charts.sawtooth import LEFT, RIGHT, sawtooth
from denox.report.html.markup import Section, render
from denox.report.html.model import ReportModel
from denox.report.text.sections import retirement, setpoint_words
from denox.v1.fleet_pb2 import Plant


def plant_table(report: ReportModel) -> Section:
    body = render("plant_table", report=report, setpoint_words=setpoint_words)
    return Section("plants", "Plants", body)


def plant_charts(report: ReportModel) -> Section:
    time, marks = TimeAxis(report.fleet.settings, LEFT, RIGHT), catalyst_marks(report.fleet)
    charts = [
        sawtooth(time, marks, plant, part, was, retirement(plant, report.fleet.settings))
        for plant, part, was in report.plants
    ]
    body = render("plant_charts", report=report, charts=charts, work_label=work_label, duty=_duty)
    return Section("charts", "Plant by plant", body)


def _duty(plant: Plant) -> str:
    """The limits on its average, in the units in which it gives them."""
    duties = []
    if plant.HasField("min_avg_removal_pct"):
        duties.append(f"remove {plant.min_avg_removal_pct:.10g} %")
    if plant.max_avg_nox_lb_per_mmbtu:
        duties.append(f"emit at most {plant.max_avg_nox_lb_per_mmbtu:.10g} lb/MMBtu")
    return " and ".join(duties)
