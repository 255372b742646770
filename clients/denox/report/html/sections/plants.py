"""The plants side by side in tables, and then each with its charts, work and events."""

from denox.report.html.charts.axes import TimeAxis
from denox.report.html.charts.catalysts import catalyst_marks, work_label
from denox.report.html.charts.events import symbols_of
from denox.report.html.charts.sawtooth import LEFT, RIGHT, sawtooth
from denox.report.html.markup import Section, render
from denox.report.view.margins import (
    LAYER_FIGURES,
    layers_table,
    margin_cells,
    margin_notes,
    margins_table,
)
from denox.report.view.model import ReportModel
from denox.report.view.plan import NO_EVENTS, has_events, plants_table, removal_note, retirement
from denox.report.view.words import given
from denox.v1.fleet_pb2 import Plant

# The plant's fields named min_ or max_ that its heading or its charts account for. Any other is
# listed under its own name, so that a new limit is never hidden.
KNOWN_LIMITS = {"min_removal_pct", "min_avg_removal_pct", "max_removal_pct", "max_slip_ppm"}
KNOWN_LIMITS |= {"max_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu", "min_nox_lb_per_mmbtu"}
KNOWN_LIMITS |= {"max_cost_usd", "min_rp", "max_30day_nox_lb_per_mmbtu"}
KNOWN_LIMITS |= {figure.limit for figure in LAYER_FIGURES}


def margins(report: ReportModel) -> Section | None:
    nearest, layers = margins_table(report.plan), layers_table(report.planned_fleet, report.plan)
    body = render("margins", nearest=nearest, notes=margin_notes(report.plan), layers=layers)
    has_rows = nearest.rows or layers.rows
    return Section("margins", "Margins", body, is_of_plan=True) if has_rows else None


def plant_table(report: ReportModel) -> Section:
    table = plants_table(report.fleet.settings, report.plan)
    body = render("plant_table", report=report, table=table, note=removal_note(report.plan))
    return Section("plants", "Plants", body, is_of_plan=True)


def plant_charts(report: ReportModel) -> Section:
    plan, settings = report.plan, report.fleet.settings
    time, marks = TimeAxis(settings, report.end_date, LEFT, RIGHT), catalyst_marks(report.fleet)
    rates = [period for period in plan.periods if period.max_avg_nox_lb_per_mmbtu]
    charts = [
        sawtooth(time, marks, plant, part, was, retirement(plant, plan, settings), rates)
        for plant, part, was in report.plants
    ]
    calls = {"work_label": work_label, "average_limits": _average_limits, "symbols_of": symbols_of}
    calls |= {"other_limits": _other_limits, "margin_cells": margin_cells}
    no_events = "" if has_events(plan) else NO_EVENTS
    body = render("plant_charts", report=report, charts=charts, no_events=no_events, **calls)
    return Section("charts", "Plant by plant", body, is_of_plan=True)


def _average_limits(plant: Plant) -> str:
    """What the plant must do on average, in the units that its input uses."""
    limits = []
    if plant.HasField("min_avg_removal_pct"):
        limits.append(f"remove {given(plant.min_avg_removal_pct)} %")
    if plant.max_avg_nox_lb_per_mmbtu:
        limits.append(f"emit at most {given(plant.max_avg_nox_lb_per_mmbtu)} lb/MMBtu")
    return " and ".join(limits)


def _other_limits(plant: Plant) -> str:
    return "".join(
        f" · {field.name} is {given(value)}"
        for field, value in plant.ListFields()
        if field.name.startswith(("min_", "max_")) and field.name not in KNOWN_LIMITS
    )
