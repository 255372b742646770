"""Check the messages that refer to a plant's parts by index: schedule batches and branches."""

from collections.abc import Sequence

import numpy as np

from denox.api.convert.columns import read_column
from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.fleet.plant import PlantSizes
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2 import PlantSearch
from denox.v1.schedule_pb2 import ScheduleBatch

_SETPOINTS = "pairs of setpoints"
_OUTAGES = "outages in this plant's horizon"
_POOLED = "pooled outages"
_SLOTS = "slots in this plant"
_CATALYSTS = "catalysts in this fleet"
_WORK_COLUMNS = ("work_outages", "work_slots", "work_catalysts", "work_changes")


def check_batches(
    found: ProblemList,
    batches: Sequence[ScheduleBatch],
    fleet: Fleet,
    sizes: Sequence[PlantSizes] | None,
    *,
    trace: bool = False,
) -> None:
    """Check one batch per plant. With `sizes` None (an invalid fleet), skip the indexes."""
    if (plants := len(fleet.plants)) != len(batches):
        found.add((), "batches", f"One is needed for each plant: {plants:,}, not {len(batches):,}.")
    elif plants <= ranges.MAX_PLANTS:
        most = ranges.MAX_TRACED_SCHEDULES if trace else ranges.MAX_SCORED_SCHEDULES
        things = "schedules with traces" if trace else "schedules"
        if found.count((), "batches", sum(len(b.setpoints) for b in batches), most, things):
            for index, batch in enumerate(batches):
                _check_batch(found, ("batches", index), batch, sizes[index] if sizes else None)


def _check_batch(
    found: ProblemList, path: Path, batch: ScheduleBatch, sizes: PlantSizes | None
) -> None:
    schedules, counts = len(batch.setpoints), len(batch.work_counts)
    if counts != schedules:
        found.add(path, "work_counts", f"It has {counts:,} entries for {schedules:,} setpoints.")
    work_counts = read_column(batch.work_counts, np.int64)
    most = ranges.MAX_OUTAGES * ranges.MAX_SLOTS
    longest = int(work_counts.max(initial=0))
    found.count(path, "work_counts", longest, most, "pieces of work in one schedule")
    pieces = int(work_counts.sum())
    for column in _WORK_COLUMNS:
        if (entries := len(getattr(batch, column))) != pieces:
            complaint = f"It has {entries:,} entries, but work_counts add up to {pieces:,}."
            found.add(path, column, complaint)
    if sizes is None:
        return
    for column, count, things in (
        ("setpoints", sizes.setpoints, _SETPOINTS),
        ("work_outages", sizes.outages, _OUTAGES),
        ("work_slots", sizes.slots, _SLOTS),
        ("work_catalysts", sizes.catalysts, _CATALYSTS),
    ):
        # Report only the first index that is out of range: a caller's bug usually affects them all.
        if indexes := getattr(batch, column):
            first = int((read_column(indexes, np.uint32) >= count).argmax())
            _check_index(found, (*path, column), first, indexes[first], count, things)


def check_plant_search(
    found: ProblemList,
    path: Path,
    search: PlantSearch,
    sizes: Sequence[PlantSizes],
    pool: int | None,
) -> None:
    """Check one plant's search. `pool` is the number of pooled outages, or None with no pool."""
    found.numbers(path, search, ranges.PLANT_SEARCH)
    _check_index(found, path, "plant", search.plant, len(sizes), "plants in this fleet")
    if search.plant >= len(sizes):
        return
    own = sizes[search.plant]
    _check_index(found, path, "near_setpoint", search.near_setpoint, own.setpoints, _SETPOINTS)
    outages = (own.outages, _OUTAGES) if pool is None else (pool + own.in_tail, _POOLED)
    for here, branch in found.each(path, search, "branches", ranges.MAX_BRANCHES):
        subject = branch.WhichOneof("subject")
        if branch.beyond_layers and (branch.taken or subject != "worked_outage"):
            found.add(here, "beyond_layers", "It is only for a worked_outage that is not taken.")
        if subject is None:
            found.add(here, "subject", "A branch needs a setpoint, a piece of work or an outage.")
        elif subject == "setpoint":
            _check_index(found, here, "setpoint", branch.setpoint, own.setpoints, _SETPOINTS)
        elif subject == "worked_outage":
            _check_index(found, here, subject, branch.worked_outage, *outages)
        elif subject == "outage":
            _check_index(found, here, "outage", branch.outage, pool or 0, _POOLED)
        else:
            here, work = (*here, "work"), branch.work
            _check_index(found, here, "outage", work.outage, *outages)
            _check_index(found, here, "slot", work.slot, own.slots, _SLOTS)
            _check_index(found, here, "catalyst", work.catalyst, own.catalysts, _CATALYSTS)


def _check_index(
    found: ProblemList, path: Path, field: str | int, index: int, count: int, things: str
) -> None:
    if index >= count:
        found.add(path, field, f"{index} is out of range: {count} {things}, counted from 0.")
