"""Checks that no job was lost, doubled or answered wrongly."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from denox.client import Client, DenoxError
from denox.v1.fleet_pb2 import Fleet
from denox.v1.jobs_pb2 import JOB_STATE_SUCCEEDED, Job
from denox.v1.solve_pb2 import SolveResponse


@dataclass
class Order:
    """One request, and what its client was told."""

    request_id: str
    fleet: Fleet
    expected: SolveResponse
    job_ids: set[str] = field(default_factory=set)
    ended: Job | None = None
    error: str = "It was never submitted."


def audit(orders: Sequence[Order], client: Client) -> dict[str, list[str]]:
    """Describe each fault that is found, grouped by kind."""
    faults: dict[str, list[str]] = {"lost": [], "doubled": [], "wrong": []}
    listed: dict[str, list[str]] = {}
    for job in client.jobs.list():
        listed.setdefault(job.request_id, []).append(job.job_id)
    for order in orders:
        if fault := _fault(order, listed.pop(order.request_id, []), client):
            faults[fault[0]].append(f"{order.request_id}: {fault[1]}")
    faults["doubled"] += [f"{request_id}: Nobody submitted it." for request_id in listed]
    return faults


def same_answer(one: SolveResponse, other: SolveResponse) -> bool:
    """True if the responses are identical apart from their statistics."""
    names = [name for name in one.DESCRIPTOR.fields_by_name if name != "statistics"]
    return all(getattr(one, name) == getattr(other, name) for name in names)


def _fault(order: Order, listed: list[str], client: Client) -> tuple[str, str] | None:
    if len(listed) > 1 or len(order.job_ids.union(listed)) > 1:
        return "doubled", "It made more than one job."
    if order.ended is None:
        return "lost", order.error
    if not listed:
        return "lost", "The store does not list it."
    try:
        stored = client.jobs.get(listed[0])
    except DenoxError as error:
        return "lost", str(error)
    if stored.state != JOB_STATE_SUCCEEDED:
        return "lost", f"The store has no result for it. {stored.reason}"
    if (stored.solve, stored.end_time) != (order.ended.solve, order.ended.end_time):
        return "doubled", "Its result changed after it had ended."
    if not same_answer(stored.solve, order.expected):
        return "wrong", "Its result is not that of the embedded solve."
    return None
