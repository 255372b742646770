"""Converts schedules to and from ScheduleBatch, the message that holds them as columns."""

from collections.abc import Sequence
from itertools import islice, zip_longest

import numpy as np

from denox.api.convert.columns import read_column
from denox.model.arrays import Ints
from denox.model.planning.schedules import Batch, LayerAction, Schedule
from denox.v1.schedule_pb2 import ScheduleBatch, Timeline


def read_batch(message: ScheduleBatch) -> Batch:
    counts = _column(message.work_counts)
    return Batch(
        setpoints=_column(message.setpoints),
        owners=np.arange(len(counts), dtype=np.int32).repeat(counts),
        outages=_column(message.work_outages),
        slots=_column(message.work_slots),
        catalysts=_column(message.work_catalysts),
        changes=read_column(message.work_changes, bool),
    )


def _column(checked: Sequence[int]) -> Ints:
    """Return int32, which the kernel takes without a copy. Checked indexes all fit."""
    return read_column(checked, np.uint32).view(np.int32)


def write_batch(batch: Batch) -> ScheduleBatch:
    return ScheduleBatch(
        setpoints=batch.setpoints.tolist(),
        work_counts=np.bincount(batch.owners, minlength=len(batch)).tolist(),
        work_outages=batch.outages.tolist(),
        work_slots=batch.slots.tolist(),
        work_catalysts=batch.catalysts.tolist(),
        work_changes=batch.changes.tolist(),
    )


def read_schedules(message: ScheduleBatch, timelines: Sequence[Timeline] = ()) -> list[Schedule]:
    work = message.work_outages, message.work_slots, message.work_catalysts, message.work_changes
    actions = map(LayerAction, *work)
    return [
        Schedule(setpoint, tuple(islice(actions, count)), tuple(line.outages) if line else ())
        for setpoint, count, line in zip_longest(message.setpoints, message.work_counts, timelines)
    ]


def write_schedules(schedules: Sequence[Schedule]) -> ScheduleBatch:
    work = [action for schedule in schedules for action in schedule.work]
    return ScheduleBatch(
        setpoints=[schedule.setpoint for schedule in schedules],
        work_counts=[len(schedule.work) for schedule in schedules],
        work_outages=[action.outage for action in work],
        work_slots=[action.slot for action in work],
        work_catalysts=[action.catalyst for action in work],
        work_changes=[bool(action.change) for action in work],
    )
