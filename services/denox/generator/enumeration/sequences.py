"""Lists the sequences of work on one timeline, depth first and a chunk at a time."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from denox.generator.choices import choices_at
from denox.kernel.labeling.graphs import Choices
from denox.model.arrays import Flags, Floats, Ints
from denox.model.chemistry import decay
from denox.model.limits import PLANT_LIMITS
from denox.model.limits.work import passes_over
from denox.model.periods import Segment
from denox.model.planning.schedules import Batch
from denox.model.plant import Plant
from denox.model.properties import RP
from denox.model.runs import runs
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running

CHUNK = 8192
_CHUNK_ENTRIES = 1 << 19  # outages x slots x sequences: a long timeline takes smaller chunks


class _States(NamedTuple):
    """The reactors of n sequences that have reached the same outage. Most are [slots, n]."""

    rp: Floats
    rate: Floats
    age_hours: Floats
    filled: Flags
    work: NDArray[np.int8]  # [outages x slots, n]: 1 + the catalyst, negative for a change

    def take(self, places: Ints) -> "_States":
        return _States._make(array.take(places, axis=1) for array in self)


def sequences(plant: Plant, deadline: Deadline) -> Iterator[Batch]:
    """Yield the schedules that keep to the rules of work, and to every limit on RP."""
    slots, spans = plant.slots, runs(plant)
    if all(
        span.segment.in_tail for run in spans for span in run
    ):  # pooled outages can fill the horizon
        return
    stops = [choices_at(plant, outage, at) for at, outage in enumerate(plant.outages)]
    no_work = np.zeros((len(stops) * len(slots), 1), np.int8)
    layers = slots.rp[:, :1], slots.rate[:, :1], slots.age_hours[:, None], slots.filled[:, None]
    for setpoint in plant.setpoints:
        needed = {
            each: _needed_rp(plant, setpoint, each) for each in (*plant.segments, plant.reserve)
        }
        pending = [iter([_States(*layers, no_work)])]  # for each depth, the chunks still to come
        while pending:
            check_running(deadline)
            if (states := next(pending[-1], None)) is None:
                pending.pop()
                continue
            depth = len(pending) - 1
            for span in spans[depth]:
                states = _run(states, span.hours * span.segment.wear, needed[span.segment])
            if depth < len(stops):
                pending.append(_work(plant, stops[depth], depth, states))
            elif batch := _finished(plant, setpoint, states, needed[plant.reserve]):
                yield batch


def _needed_rp(plant: Plant, setpoint: int, segment: Segment) -> float:
    mode = plant.mode_in(segment, plant.levels.names(setpoint))
    thresholds = (limit.threshold for limit in PLANT_LIMITS if segment.is_limited)
    levels = (each.level(plant, segment, mode) for each in thresholds if each and each.of is RP)
    return max(filter(None, levels), default=0.0)


def _run(states: _States, hours: float, needed_rp: float) -> _States:
    """Age the layers by these hours of wear, and keep the states that still have this RP."""
    rp = decay.aged(states.rp, states.rate, hours)
    holding = np.flatnonzero(rp.sum(axis=0) >= needed_rp)
    return states._replace(rp=rp, age_hours=states.age_hours + hours).take(holding)


def _work(plant: Plant, choices: Choices, outage: int, states: _States) -> Iterator[_States]:
    """Yield the children of the states, one for each choice of work, in chunks."""
    sets, slots = _slot_sets(choices), len(plant.slots)
    fitting = np.array([_fits(choices, worked, states) for worked in sets], bool)
    set_, parent = np.nonzero(fitting.reshape(len(sets), states.rp.shape[1]))
    # The children of one parent and one set of slots are numbered in a mixed radix, with a digit
    # for each slot that says which catalyst goes in.
    catalysts = [np.array(choices.catalysts(slot), np.intp) for slot in range(slots)]
    bases = np.where(sets, list(map(len, catalysts)), 1)
    firsts = np.concatenate([[0], bases.prod(axis=1)[set_].cumsum()])
    chunk = min(CHUNK, _CHUNK_ENTRIES // len(states.work))
    for first in range(0, firsts[-1], chunk):
        numbers = np.arange(first, min(first + chunk, firsts[-1]))
        pair = np.searchsorted(firsts, numbers, "right") - 1
        numbers -= firsts[pair]
        children, chosen = states.take(parent[pair]), set_[pair]
        for slot in range(slots):
            at = np.flatnonzero(sets[chosen, slot])
            numbers[at], digit = np.divmod(numbers[at], bases[chosen[at], slot])
            kind = 1 + catalysts[slot][digit]
            change = children.filled[slot, at]
            children.work[outage * slots + slot, at] = np.where(change, -kind, kind)
            children.rp[slot, at] = plant.slots.rp[slot, kind]
            children.rate[slot, at] = plant.slots.rate[slot, kind]
            children.age_hours[slot, at], children.filled[slot, at] = 0.0, True
        yield children


def _slot_sets(choices: Choices) -> Flags:
    """Each set of slots that may be worked in one outage, as [sets, slots]."""
    workable = [slot for slot, catalysts in enumerate(choices.allowed) if catalysts]
    sizes = range(sum(map(bool, choices.required)), choices.most_actions + 1)
    sets = [some for size in sizes for some in combinations(workable, size)]
    worked = np.zeros((len(sets), len(choices.allowed)), bool)
    for row, some in zip(worked, sets, strict=True):
        row[list(some)] = True
    return worked


def _fits(choices: Choices, worked: Flags, states: _States) -> Flags:
    """Whether each state allows work in exactly these slots."""
    bits = np.where(states.filled, choices.may_change, choices.may_add)
    may = bits >> np.arange(len(bits))[:, None] & 1
    fits = np.asarray(may[worked].all(axis=0))
    if choices.oldest_first:
        fits &= ~passes_over(worked[:, None], states.filled, states.age_hours)
    return fits


def _finished(plant: Plant, setpoint: int, states: _States, reserve_rp: float) -> Batch:
    """The schedules of those states that also keep enough RP through the reserve."""
    if hours := plant.reserve_hours:
        states = _run(states, hours * plant.reserve.wear, reserve_rp)
    work = states.work.T
    owners, places = np.nonzero(work)
    kinds = work[owners, places].astype(np.intp)
    outages, slots = np.divmod(places, len(plant.slots))
    return Batch(np.full(len(work), setpoint), owners, outages, slots, abs(kinds) - 1, kinds < 0)
