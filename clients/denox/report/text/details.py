"""One plan in detail, as text: its warnings, work, stock, tail, plants, periods and events."""

from collections.abc import Iterator, Sequence

from denox.report.text.layout import Section, fitted, sentences, wrapped
from denox.report.text.money import work_by_year
from denox.report.view import margins, periods, tail
from denox.report.view import plan as plan_view
from denox.report.view.blocks import Table
from denox.report.view.supply import stock_table
from denox.report.view.words import counted, enum_words
from denox.report.view.work import work_table
from denox.v1.fleet_pb2 import Fleet, Settings
from denox.v1.plan_pb2 import EventKind, PeriodPlan, Plan

_MOST_PLANTS_WITH_TAIL = 20  # the tail of a larger fleet is only summed up


def plan_sections(fleet: Fleet, plan: Plan, *, with_moves: bool = False) -> Iterator[Section]:
    yield from (wrapped(warning, "Warning: ") for warning in tail.end_warnings(plan))
    yield sentences("Warnings", tail.other_warnings(plan))
    yield fitted(work_table(fleet, plan, in_tail=False))
    yield work_by_year(plan, fleet.settings)
    yield fitted(stock_table(plan, fleet.settings))
    yield plan_view.moves_table(fleet, plan) if with_moves else []
    yield _tail_section(fleet, plan) if tail.is_continued(plan) else []
    yield fitted(plan_view.plants_table(fleet.settings, plan), plan_view.removal_note(plan))
    yield fitted(margins.margins_table(plan), *margins.margin_notes(plan))
    yield fitted(margins.layers_table(fleet, plan))
    yield _periods_section(plan, fleet.settings) if plan.periods else []
    yield _events_table(plan)


def _tail_section(fleet: Fleet, plan: Plan) -> list[str]:
    notes = tail.tail_notes(plan)
    if len(plan.plants) <= _MOST_PLANTS_WITH_TAIL:
        return fitted(work_table(fleet, plan, in_tail=True), *notes)
    worked = tail.worked_outages(plan)
    layers = counted(sum(len(outage.work) for outage in worked), "layer")
    outages = f"{counted(len(worked), 'outage')} ({sum(o.assumed for o in worked):,} assumed)"
    return sentences("Work in the tail", [f"{layers} in {outages}: --json lists them.", *notes])


def _periods_section(plan: Plan, settings: Settings) -> list[str]:
    """The periods of each station or plant follow its name."""
    shown, rest = periods.listed(plan.periods)
    rows: list[Sequence[str]] = []
    for holder, group in periods.by_holder(shown).items():
        rows += [(f"At {holder}:", "", "", "")] if holder else []
        rows += [row for period in group for row in _period_rows(period, "  " * bool(holder))]
    table = Table("Periods", ("Period", "Days", "Use", "Limit"), rows, "<<<<")
    has_budget = any(period.HasField("max_work_usd") for period in shown)
    basis = "Work is in the money of the day." if has_budget and settings.discount_rate_pct else ""
    return fitted(table.without_empty_columns(), basis, rest) or sentences("Periods", [rest])


def _period_rows(period: PeriodPlan, indent: str) -> Iterator[Sequence[str]]:
    """A row for each of its limits, or with none a row for its tons."""
    name = indent + periods.period_name(period)
    days, uses = periods.period_days(period), periods.uses(period)
    for use in [use for use in uses if use.limit is not None] or uses[:1]:
        yield name, days, use.with_unit, use.state
        name = days = ""


def _events_table(plan: Plan) -> Table:
    """Every row names its plant, so that it still makes sense after scrolling or grep."""
    rows = [
        (part.plant, event.date, enum_words(EventKind, event.kind), event.message)
        for part in plan.plants
        for event in part.events
    ]
    return Table("Events", ("Plant", "Date", "Event", "What happens"), rows, "<<<<")
