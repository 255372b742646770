"""The plants side by side in tables, and then each with its charts, work and events."""

import re
from collections.abc import Iterator

from markupsafe import Markup

from denox.report.html.charts.catalysts import catalyst_marks, work_label
from denox.report.html.charts.events import symbols_of
from denox.report.html.charts.sawtooth import sawtooth, time_axes
from denox.report.html.charts.shapes import at_both_widths
from denox.report.html.markup import Section, render
from denox.report.view.by_plant import costs_table, next_outage, outage_words
from denox.report.view.margins import (
    LAYER_FIGURES,
    against_limit,
    layers_table,
    margin_cells,
    margin_notes,
    margins_table,
)
from denox.report.view.model import ReportModel
from denox.report.view.plan import NO_EVENTS, has_events, plants_table, removal_note, retirement
from denox.report.view.tail import every_outage
from denox.report.view.words import dollars, given
from denox.v1.fleet_pb2 import Plant
from denox.v1.plan_pb2 import PlantPlan

# The plant's fields named min_ or max_ that its heading or its charts account for. Any other is
# listed under its own name, so that a new limit is never hidden.
KNOWN_LIMITS = {"min_removal_pct", "min_avg_removal_pct", "max_removal_pct", "max_slip_ppm"}
KNOWN_LIMITS |= {"max_nox_lb_per_mmbtu", "max_avg_nox_lb_per_mmbtu", "min_nox_lb_per_mmbtu"}
KNOWN_LIMITS |= {"max_cost_usd", "min_rp", "max_30day_nox_lb_per_mmbtu"}
KNOWN_LIMITS |= {figure.limit for figure in LAYER_FIGURES}
_LEAST_INDEXED = 7  # fewer plants are found at a glance in the calendar


def margins(report: ReportModel) -> Section | None:
    nearest, layers = margins_table(report.plan), layers_table(report.planned_fleet, report.plan)
    body = render("margins", nearest=nearest, notes=margin_notes(report.plan), layers=layers)
    has_rows = nearest.rows or layers.rows
    return Section("margins", "Margins", body, is_of_plan=True) if has_rows else None


def plant_table(report: ReportModel) -> Section:
    running = plants_table(report.fleet.settings, report.plan)
    body = render(
        "plant_table",
        report=report,
        costs=None if report.is_rejected else costs_table(report.plan, report.baseline),
        running=running._replace(heads=[*running.heads[:-1], ""]),  # the other table has the cost
        note=removal_note(report.plan),
    )
    return Section("plants", "Plants", body, is_of_plan=True)


def index(report: ReportModel) -> Section | None:
    """The plants by name, each with its place among the charts."""
    names = [part.plant for part in report.plan.plants]
    if len(names) < _LEAST_INDEXED:
        return None
    plants = sorted(enumerate(names, 1), key=lambda entry: _alphabetical(entry[1]))
    return Section("index", "Index of plants", render("index", plants=plants))


def plant_charts(report: ReportModel) -> Section:
    plan, settings = report.plan, report.fleet.settings
    times, marks = time_axes(settings, report.end_date), catalyst_marks(report.fleet)
    rates = [period for period in plan.periods if period.max_avg_nox_lb_per_mmbtu]

    def chart(plant: Plant, part: PlantPlan, was: PlantPlan | None) -> Markup:
        drawn = marks, plant, part, was, retirement(plant, plan, settings), rates
        return at_both_widths(lambda width: sawtooth(width, times[width], *drawn))

    body = render(
        "plant_charts",
        report=report,
        charts=[chart(*each) for each in report.plants],
        no_events="" if has_events(plan) else NO_EVENTS,
        summary=_summary,
        work_label=work_label,
        symbols_of=symbols_of,
        margin_cells=margin_cells,
        every_outage=every_outage,
        outage_words=outage_words,
    )
    return Section("charts", "Plant by plant", body, is_of_plan=True)


def _alphabetical(name: str) -> str:
    """Unit 2 comes before Unit 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())


def _summary(report: ReportModel, plant: Plant, part: PlantPlan) -> Iterator[str]:
    """The phrases under a plant's name."""
    settings = report.fleet.settings
    if plant.station:
        yield f"Station {plant.station}"
    yield f"{given(plant.capacity_mw)} MW"
    cost = dollars(part.cost_usd)
    if plant.HasField("max_cost_usd"):
        pair = against_limit(part.cost_usd, plant, "max_cost_usd", 0)
        cost = "${} of a budget of ${}".format(*pair)
    cost += f", and {dollars(part.tail_usd)} in the tail" * report.has_tail
    yield f"costs {cost}" + " (present value)" * bool(settings.discount_rate_pct)
    yield from _averages(plant, part)
    for field, value in plant.ListFields():
        if field.name.startswith(("min_", "max_")) and field.name not in KNOWN_LIMITS:
            yield f"{field.name} is {given(value)}"
    if outage := next_outage(plant, part, settings):
        yield f"next outage {outage_words(outage, settings)}"
    if plant.retirement_date:
        yield f"retires on {plant.retirement_date}"


def _averages(plant: Plant, part: PlantPlan) -> Iterator[str]:
    """What the plant does on average, beside what it must do in the units that its input uses."""
    if plant.HasField("min_avg_removal_pct"):
        pair = against_limit(part.avg_removal_pct, plant, "min_avg_removal_pct", 1)
        yield "removes {} % on average, and must remove {} %".format(*pair)
    else:
        yield f"removes {part.avg_removal_pct:.1f} % on average"
    if plant.max_avg_nox_lb_per_mmbtu:
        pair = against_limit(part.avg_nox_lb_per_mmbtu, plant, "max_avg_nox_lb_per_mmbtu", 4)
        yield "emits {} lb/MMBtu on average, and may emit {}".format(*pair)
