"""Adds to a plan what its charts need: the trace, the ledgers and the events."""

from denox.client import Client
from denox.files import apply_plan
from denox.report.view.tail import is_continued, lacks_continuation
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan


def add_details(client: Client, fleet: Fleet, plan: Plan, *, events: bool) -> None:
    """The plan's figures and violations stay as they are.

    Evaluate would give others, since it holds a plan to a budget that pareto and compare ignore.
    """
    given = apply_plan(fleet, plan)
    if is_continued(plan):
        # Locked, the tail keeps the plan's own work. A new solve for it might choose other work.
        for outage in (outage for plant in given.plants for outage in plant.outages):
            outage.locked |= outage.start_date >= plan.tail.start_date
    elif lacks_continuation(plan):
        given.settings.lookahead_years, given.settings.reserve_days = 0, 0
    traced = client.evaluate(given, trace=True, events=events).plan
    if not plan.HasField("cash") and traced.HasField("cash"):  # an earlier release stored the job
        plan.cash.CopyFrom(traced.cash)
    for part, full in zip(plan.plants, traced.plants, strict=True):
        part.trace.CopyFrom(full.trace)
        part.ledger.CopyFrom(full.ledger)
        if part.HasField("tail"):
            part.tail.ledger.CopyFrom(full.tail.ledger)
        del part.events[:]
        part.events.extend(full.events)
