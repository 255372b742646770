"""Checks of vendors' tables."""

from itertools import pairwise, product

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import number, quoted
from denox.model.curves import STAND_INS
from denox.v1.fleet_pb2 import CurveTable, Fleet

_Grid = dict[tuple[float, float], int]  # the place of each point, by its RP and slip


def check_curves(found: ProblemList, fleet: Fleet) -> set[str]:
    """Returns the names that a plant may give as its curve."""
    names: set[str] = set()
    if found.count(("fleet",), "curves", len(fleet.curves), ranges.MAX_PLANTS, "curves"):
        for index, table in enumerate(fleet.curves):
            path = ("fleet", "curves", index)
            found.name(path, "curve", table.curve, names)
            if table.curve in STAND_INS:
                found.add(path, "curve", f"{quoted(table.curve)} is built in. Use another name.")
            if found.count(path, "points", len(table.points), ranges.MAX_CURVE_POINTS, "points"):
                _check_table(found, path, table)
    return names | set(STAND_INS)


def _check_table(found: ProblemList, path: Path, table: CurveTable) -> None:
    before, grid = len(found.problems), _Grid()
    for index, point in enumerate(table.points):
        here = (*path, "points", index)
        if not found.numbers(here, point, ranges.CURVE_POINT):
            continue
        if grid.setdefault((point.rp, point.slip_ppm), index) != index:
            found.add(here, "rp", f"{_place(point.rp, point.slip_ppm)} is listed twice.")
        elif point.removal_pct and not point.rp:
            found.add(here, "removal_pct", "With an RP of 0 nothing is removed.")
    if len(found.problems) > before:
        return
    rps, slips = sorted({rp for rp, _ in grid}), sorted({slip for _, slip in grid})
    name = f"Curve {quoted(table.curve)}"
    if len(rps) < 2 or not slips[-1]:
        found.add(path, "points", f"{name} needs at least two RPs, and a slip above 0.")
    elif missing := next((place for place in product(rps, slips) if place not in grid), None):
        mend = "Give each RP with each slip."
        found.add(path, "points", f"{name} has no removal for {_place(*missing)}. {mend}")
    else:
        lines = [[(rp, slip) for rp in rps] for slip in slips]
        lines += [[(rp, slip) for slip in slips] for rp in rps]
        _check_rising(found, path, table, grid, [step for line in lines for step in pairwise(line)])


def _check_rising(
    found: ProblemList,
    path: Path,
    table: CurveTable,
    grid: _Grid,
    steps: list[tuple[tuple[float, float], tuple[float, float]]],
) -> None:
    blamed = set()
    for lower, higher in steps:
        before, after = (table.points[grid[place]].removal_pct for place in (lower, higher))
        if after < before and higher not in blamed:
            blamed.add(higher)
            found.add(
                (*path, "points", grid[higher]),
                "removal_pct",
                f"{number(after)} is below the {number(before)} at {_place(*lower)}. Removal must "
                "not fall as RP or slip rises.",
            )


def _place(rp: float, slip_ppm: float) -> str:
    return f"RP {number(rp)} and slip {number(slip_ppm)} ppm"
