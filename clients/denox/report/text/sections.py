"""The sections that the text reports are made of. One with nothing to say is empty."""

from collections.abc import Iterator, Mapping

from denox.report.text.layout import Section, columns, lines_of, paragraphs
from denox.report.view import periods
from denox.report.view import plan as plan_view
from denox.report.view.blocks import Outline, Table, listing
from denox.report.view.rows import order_date
from denox.report.view.words import counted, dollars, enum_words
from denox.v1.diagnosis_pb2 import Diagnosis
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import EventKind, Plan, PlantPlan
from denox.v1.solve_pb2 import Statistics

_MOST_CURRENT_VIOLATIONS = 10


def whole_report(
    fleet: Fleet, verdict: list[str], facts: list[tuple[str, str]], *sections: Section
) -> str:
    """The verdict first, then its main figures, the sections, and any caveat on the curves."""
    settings, rate = fleet.settings, fleet.settings.discount_rate_pct
    scope = f"{counted(len(fleet.plants), 'plant')}, {settings.horizon_start} to "
    scope += settings.horizon_end + (f", dollars discounted at {rate:g} % a year" if rate else "")
    summary = columns([*facts, ("Fleet", scope)])
    return paragraphs(verdict, summary, *sections, [plan_view.stand_in_caveat(fleet)])


def removal_words(plan: Plan) -> str:
    return f"{plan.nox_removed_tons:,.0f} tons ({plan.fleet_removal_pct:.1f} %)"


def plan_sections(fleet: Fleet, plan: Plan, *after_work: Section) -> Iterator[Section]:
    yield listing("Warnings", plan.warnings)
    yield _work_table(fleet, plan)
    yield from after_work
    yield _plants_table(fleet, plan)
    yield _periods_section(plan) if plan.periods else []
    yield _events_table(plan)


def diagnosis_section(diagnosis: Diagnosis) -> Outline:
    sentences = [*(obstacle.message for obstacle in diagnosis.obstacles), diagnosis.message]
    return listing("Why there is no plan", sentences if diagnosis.message else [])


def totals_section(plans: Mapping[str, Plan]) -> Table:
    """A column for each plan, under its title."""
    rows = [
        [label, *(form(getattr(plan, field)) for plan in plans.values())]
        for field, label, form in plan_view.totals(*plans.values())
    ]
    return Table("Totals", ["", *plans], rows, "<" + ">" * len(plans))


def violations_section(title: str, plan: Plan, most: int | None = None) -> Outline:
    lines = [violation.message for violation in plan.violations[:most]]
    if more := len(plan.violations) - len(lines):
        lines.append(f"And {more:,} more: denox evaluate lists them all.")
    return listing(title, lines)


def current_violations_section(current: Plan) -> Outline:
    title = "Limits that the current plan breaks"
    return violations_section(title, current, _MOST_CURRENT_VIOLATIONS)


def statistics_section(statistics: Statistics) -> list[str]:
    if not statistics.seconds:
        return []
    counts = f"{counted(statistics.rounds, 'round')}, {counted(statistics.cuts, 'cut')}, "
    counts += f"{counted(statistics.candidates_scored, 'candidate')} scored"
    services = ", ".join(
        f"{service} {getattr(statistics, f'{service}_seconds'):,.2f} s"
        for service in ("simulator", "generator", "solver")
    )
    rows = [("Search", counts), ("Time", f"{statistics.seconds:,.2f} s: {services}")]
    return ["Statistics", *columns(rows)]


def _work_table(fleet: Fleet, plan: Plan) -> Table:
    rows = []
    for part in plan.plants:
        setpoint = plan_view.setpoint_words(part, fleet.settings)
        first, *rest = list(_work_cells(fleet, part)) or [("", "no work", "")]
        rows += [(part.plant, setpoint, *first), *(("", "", *work) for work in rest)]
    heads = "Plant", "Setpoint", "Outage", "Work", "Order by"
    return Table("Work", heads, rows, "<<<<<").without_empty_columns()


def _work_cells(fleet: Fleet, part: PlantPlan) -> Iterator[tuple[str, str, str]]:
    for outage in part.outages:
        for work in outage.work:
            words = plan_view.work_words(work) + " (locked)" * outage.locked
            order = order_date(fleet, outage, work).isoformat()
            yield plan_view.outage_dates(outage), words, "" if order == outage.start_date else order


def _plants_table(fleet: Fleet, plan: Plan) -> Table:
    heads = "Plant", "Cost", "Average removal", "Lowest removal", "Average RP", "Retires"
    rows = [
        (
            part.plant,
            dollars(part.cost_usd),
            f"{part.avg_removal_pct:.1f} %",
            f"{part.lowest_removal_pct:.1f} %",
            f"{part.avg_rp:.2f}",
            plan_view.retirement(plant, fleet.settings),
        )
        for plant, part in zip(fleet.plants, plan.plants, strict=True)
    ]
    return Table("Plants", heads, rows, "<>>>><").without_empty_columns()


def _periods_section(plan: Plan) -> list[str]:
    shown, rest = periods.listed(plan.periods)
    rows = [[*map(str, periods.period_cells(period))] for period in shown]
    align = "<<" + ">" * len(periods.period_limits()) + "<"
    table = Table("Periods", periods.period_heads(), rows, align).without_empty_columns()
    return (lines_of(table) or ["Periods"]) + ([f"  {rest}"] if rest else [])


def _events_table(plan: Plan) -> Table:
    """Every row names its plant, so that it still makes sense after scrolling or grep."""
    rows = [
        (part.plant, event.date, enum_words(EventKind, event.kind), event.message)
        for part in plan.plants
        for event in part.events
    ]
    return Table("Events", ("Plant", "Date", "Event", "What happens"), rows, "<<<<")
