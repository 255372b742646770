"""A plan's work as a table, for the horizon or for the tail."""

from collections.abc import Iterator

from denox.report.view.blocks import Table
from denox.report.view.plan import outage_dates, retirement, work_words
from denox.report.view.rows import order_date
from denox.report.view.words import dollars
from denox.v1.fleet_pb2 import Fleet, Outage, Work
from denox.v1.plan_pb2 import Plan, PlantPlan

_NOTICES = "lead_days", "turnaround_days"
_NO_ORDER = "", "", ""
_ASSUMED = " (assumed)"


def work_table(fleet: Fleet, plan: Plan, *, in_tail: bool) -> Table:
    """The horizon's work has the dates on which to act, and its cost in the money of the day."""
    rows: list[tuple[str, ...]] = []
    # With both kinds of date, only an outage's first day fits in a terminal.
    is_brief = all(any(getattr(c, f) for c in fleet.catalysts) for f in _NOTICES)
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        cells = [*(_tail_cells(part) if in_tail else _horizon_cells(fleet, part, is_brief))]
        retires = retirement(plant, plan, fleet.settings)
        if in_tail and retires and retires < fleet.settings.horizon_end:
            continue
        if retires and in_tail == (retires >= fleet.settings.horizon_end):
            cells.append((retires, "retires", *_NO_ORDER))
        first, *rest = cells or [("", "no work", *_NO_ORDER)]
        rows += [(part.plant, *first), *(("", *work) for work in rest)]
    cost = "Money of the day" if fleet.settings.discount_rate_pct else "Cost"
    heads = "Plant", "Outage", "Work", "Order by", "Send by", cost
    title = "Work in the tail" if in_tail else "Work"
    return Table(title, heads, rows, "<<<<<>").without_empty_columns()


def _horizon_cells(fleet: Fleet, part: PlantPlan, is_brief: bool) -> Iterator[tuple[str, ...]]:
    orders = iter(part.orders)
    for outage in part.outages:
        for work in outage.work:
            start = outage.start_date
            if order := next(orders, None):
                due, *rest = order.order_date, order.send_date, dollars(order.cash_usd)
            else:  # a server of an earlier release gives no orders
                due, *rest = str(order_date(fleet, outage, work)), "", ""
            dates = start if is_brief else outage_dates(outage)
            yield (
                dates + _ASSUMED * outage.assumed,
                _words(outage, work),
                due * (due != start),
                *rest,
            )


def _tail_cells(part: PlantPlan) -> Iterator[tuple[str, ...]]:
    for outage in part.tail.outages:
        for work in outage.work:
            yield outage_dates(outage) + _ASSUMED * outage.assumed, _words(outage, work), *_NO_ORDER


def _words(outage: Outage, work: Work) -> str:
    return work_words(work) + " (locked)" * outage.locked
