"""Each plant's outages, and its cost against that of other plans."""

from collections.abc import Iterator, Mapping

from denox.report.view.blocks import Table
from denox.report.view.plan import outage_dates, work_words
from denox.report.view.tail import is_continued
from denox.report.view.words import dollars, number, signed
from denox.v1.fleet_pb2 import Outage, Plant, Settings
from denox.v1.plan_pb2 import Plan, PlantPlan

_CASH = "Spend in the horizon, money of the day"


def next_outage(plant: Plant, part: PlantPlan, settings: Settings) -> Outage | None:
    """The first that has not begun, even if it has no work or is after the horizon."""
    later = (each for each in plant.outages if each.start_date >= settings.horizon_end)
    coming = [
        outage
        for outage in (*part.outages, *part.tail.outages, *later)
        if settings.horizon_start <= outage.start_date < (plant.retirement_date or "9999")
    ]
    return min(coming, key=lambda outage: outage.start_date, default=None)


def outage_words(outage: Outage, settings: Settings) -> str:
    """Its dates, and all that is special about it."""
    after = "tail" if settings.lookahead_years else "after the horizon"
    marks = {
        "under way": outage.start_date < settings.horizon_start,
        after: outage.start_date >= settings.horizon_end,
        "assumed": outage.assumed,
        "locked": outage.locked,
    }
    special = ", ".join(mark for mark, holds in marks.items() if holds)
    return outage_dates(outage) + f" ({special})" * bool(special)


def next_outages_table(plants: list[tuple[Plant, PlantPlan]], settings: Settings) -> Table:
    rows = []
    for plant, part in plants:
        outage = next_outage(plant, part, settings)
        dates = outage_words(outage, settings) if outage else "none listed"
        rows.append((plant.plant, dates, _next_work(part, outage)))
    return Table("The next outage", ("Plant", "Next outage", "Next work"), rows, "<<<")


def _next_work(part: PlantPlan, coming: Outage | None) -> str:
    for outage in part.outages:
        if outage.work and coming and outage.start_date >= coming.start_date:
            when = "in that outage" if outage == coming else f"from {outage.start_date}"
            return f"{when}: {'; '.join(map(work_words, outage.work))}"
    return "none in the horizon"


def costs_table(plan: Plan, current: Plan | None) -> Table:
    """The last row is the fleet's. The saving is of the same parts as in `saving`."""
    with_tail = is_continued(plan) and bool(current and is_continued(current))
    cost = "Cost in the horizon" if plan.HasField("tail") else "Cost"
    before = "Current plan" + ", with its tail" * with_tail
    heads = "Plant", "Layers installed", "NOx removed, tons", _CASH, cost, "Tail", before, "Saving"
    layers = [sum(len(outage.work) for outage in part.outages) for part in plan.plants]
    rows = []
    for (name, part), count, (_, was) in zip(
        _parts(plan), [*layers, sum(layers)], _parts(current or plan), strict=True
    ):
        usd, was_usd = (each.cost_usd + each.tail_usd * with_tail for each in (part, was))
        saved = signed(was_usd - usd).removeprefix("+")
        figures = f"{count:,}", number(part.nox_removed_tons), _cash(plan, part)
        costs = dollars(part.cost_usd), dollars(part.tail_usd) * is_continued(plan)
        rows.append((name, *figures, *costs, *((dollars(was_usd), saved) if current else ("", ""))))
    title = "Cost and saving" if current else "Cost"
    return Table(title, heads, rows, "<>>>>>>>").without_empty_columns()


def comparison_tables(plans: Mapping[str, Plan]) -> Iterator[Table]:
    """A table for each figure, with a column for each plan. The last row is the fleet's."""
    has_tail = any(plan.HasField("tail") for plan in plans.values())
    titles = "Cost" + " in the horizon" * has_tail, "Cost in the tail", "Cost with the tail"
    columns = [[_compared(plan, part) for _, part in _parts(plan)] for plan in plans.values()]
    names = [name for name, _ in _parts(next(iter(plans.values())))]
    for at, title in enumerate((*titles, _CASH, "NOx removed, tons", "Average removal")):
        cells = [[figures[at] for figures in column] for column in columns]
        if any(column[-1] for column in cells):
            rows = list(zip(names, *cells, strict=True))
            yield Table(f"{title}, by plant", ("Plant", *plans), rows, "<" + ">" * len(plans))


def _compared(plan: Plan, part: Plan | PlantPlan) -> tuple[str, ...]:
    pct = part.fleet_removal_pct if isinstance(part, Plan) else part.avg_removal_pct
    with_tail = part.tail_usd, part.cost_usd + part.tail_usd
    tail = (dollars(usd) * is_continued(plan) for usd in with_tail)
    costs = dollars(part.cost_usd), *tail, _cash(plan, part)
    return *costs, number(part.nox_removed_tons), f"{pct:.2f} %"


def _cash(plan: Plan, part: Plan | PlantPlan) -> str:
    """Empty if nothing is discounted, or if a server of an earlier release does not give it."""
    is_other = plan.HasField("cash") and dollars(plan.cash.cost_usd) != dollars(plan.cost_usd)
    return dollars(part.cash.cost_usd) * is_other


def _parts(plan: Plan) -> list[tuple[str, Plan | PlantPlan]]:
    return [*((part.plant, part) for part in plan.plants), ("Total", plan)]
