"""Where a plan leaves the range of its vendor's table, in words."""

from collections.abc import Iterator

import numpy as np

from denox.kernel.reactors import Reactors


def off_the_table(reactors: Reactors) -> Iterator[str]:
    """Of one schedule."""
    plant, state = reactors.plant, reactors.states[0]
    assert plant.table
    rp = np.array([state["lowest_rp"], state["highest_rp"]])
    used = {reactors.setpoints[0][segment.in_season] for segment in plant.segments}
    slip_ppm = np.array([curve.slip(rp) for curve in used]) * plant.inlet_ppm
    leaves = f"Plant {plant.name} leaves the table of curve {plant.table.name}"
    for what, unit, values, (least, most) in (
        ("RP", "", rp, plant.table.rp_range),
        ("slip", " ppm", slip_ppm, plant.table.slip_range_ppm),
    ):
        if values.max() > most * (1 + 1e-9):
            reach = f"its {what} reaches {values.max():.3g}{unit}, above {most:g}"
            yield f"{leaves}: {reach}. There removal is taken to rise no further."
        if values.min() < least * (1 - 1e-9):
            reach = f"its {what} falls to {values.min():.3g}{unit}, below {least:g}"
            yield f"{leaves}: {reach}. There removal is taken to fall evenly to 0."
