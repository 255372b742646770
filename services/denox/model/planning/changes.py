"""How far schedules depart from the current plan."""

from collections.abc import Sequence

import numpy as np

from denox.model.arrays import Ints
from denox.model.calendar import Outage
from denox.model.planning.schedules import Batch


def changed_outages(outages: Sequence[Outage], batch: Batch) -> Ints:
    """For each schedule, the number of outages in which its work differs from the listed work."""
    changed = np.zeros(len(batch), np.intp)
    for number, outage in enumerate(outages):
        here = np.flatnonzero(batch.outages == number)
        slots, catalysts, listed = batch.slots[here], batch.catalysts[here], np.zeros(len(here))
        current = {(work.slot, work.catalyst) for work in outage.work}
        for slot, catalyst in current:
            listed += (slots == slot) & (catalysts == catalyst)
        actions, kept = (np.bincount(batch.owners[here], w, len(batch)) for w in (None, listed))
        changed += (actions != len(current)) | (kept != len(current))
    return changed
