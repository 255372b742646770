"""A plan's work as a table, for the horizon or for the tail."""

from collections.abc import Iterator, Sequence

from denox.report.view.blocks import Table
from denox.report.view.plan import outage_dates, retirement, work_words
from denox.report.view.rows import order_date
from denox.v1.fleet_pb2 import Fleet, Outage
from denox.v1.plan_pb2 import Plan


def work_table(fleet: Fleet, plan: Plan, *, in_tail: bool) -> Table:
    rows, is_ordered = [], not in_tail and any(kind.lead_days for kind in fleet.catalysts)
    for plant, part in zip(fleet.plants, plan.plants, strict=True):
        cells = [*_work_cells(fleet, part.tail.outages if in_tail else part.outages, is_ordered)]
        retires = retirement(plant, plan, fleet.settings)
        if in_tail and retires and retires < fleet.settings.horizon_end:
            continue
        if retires and in_tail == (retires >= fleet.settings.horizon_end):
            cells.append((retires, "retires", ""))
        first, *rest = cells or [("", "no work", "")]
        rows += [(part.plant, *first), *(("", *work) for work in rest)]
    title, last = ("Work in the tail", "") if in_tail else ("Work", "Order by")
    return Table(title, ("Plant", "Outage", "Work", last), rows, "<<<<").without_empty_columns()


def _work_cells(
    fleet: Fleet, outages: Sequence[Outage], is_ordered: bool
) -> Iterator[tuple[str, str, str]]:
    for outage in outages:
        for work in outage.work:
            dates = outage_dates(outage) + " (assumed)" * outage.assumed
            order = str(order_date(fleet, outage, work)) if is_ordered else outage.start_date
            words = work_words(work) + " (locked)" * outage.locked
            yield dates, words, "" if order == outage.start_date else order
