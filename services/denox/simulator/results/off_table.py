"""Warnings for a plant whose RP or slip leaves the range of its vendor's table."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from denox.model.limits import least, most
from denox.model.limits.outcome import Outcome
from denox.model.modes import Mode
from denox.simulator.events.history import History


def off_the_table(history: History, outcome: Outcome) -> Iterator[str]:
    plant = history.plant
    if not plant.table:
        return
    rps_in: dict[Mode, list[float]] = defaultdict(list)  # at both ends of each span
    for span, end in zip(history.spans, outcome.ends, strict=True):
        rps_in[span.mode] += sum(span.rps), end.rp
    points = [(point, np.array(rps)) for mode, rps in rps_in.items() for point in mode.points]
    if not points:
        return
    rp = np.concatenate([rps * point.rp_factor for point, rps in points])
    slip_ppm = np.concatenate([point.slip(rps) for point, rps in points]) * plant.inlet_ppm
    leaves = f"Plant {plant.name} leaves the table of curve {plant.table.name}"
    for what, unit, values, (low, high) in (
        ("RP", "", rp, plant.table.rp_range),
        ("slip", " ppm", slip_ppm, plant.table.slip_range_ppm),
    ):
        if values.max() > most(high):
            reach = f"its {what} reaches {values.max():.3g}{unit}, above {high:g}"
            yield f"{leaves}: {reach}. There removal is taken to rise no further."
        if values.min() < least(low):
            reach = f"its {what} falls to {values.min():.3g}{unit}, below {low:g}"
            yield f"{leaves}: {reach}. There removal is taken to fall evenly to 0."
