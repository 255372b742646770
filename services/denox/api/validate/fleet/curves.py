"""Check vendors' curves: each must be a full grid in which removal never falls."""

from itertools import pairwise, product

from denox.api.validate import ranges
from denox.api.validate.collector import Path, ProblemList
from denox.api.validate.wording import number, quoted
from denox.model.chemistry.curves import STAND_INS
from denox.v1.fleet_pb2 import CurveTable, Fleet

_Place = tuple[float, float]  # an RP and a slip
_Grid = dict[_Place, tuple[Path, float]]  # the path and the removal of each point


def check_curves(found: ProblemList, fleet: Fleet) -> set[str]:
    """Check the fleet's curves. Return the names that a plant may give as its curve."""
    names: set[str] = set()
    for path, table in found.each(("fleet",), fleet, "curves", ranges.MAX_PLANTS):
        found.name(path, "curve", table.curve, names)
        if table.curve in STAND_INS:
            found.add(path, "curve", f"{quoted(table.curve)} is built in. Use another name.")
        _check_table(found, path, table)
    return names | set(STAND_INS)


def _check_table(found: ProblemList, path: Path, table: CurveTable) -> None:
    before, grid = len(found.problems), _Grid()
    for here, point in found.each(path, table, "points", ranges.MAX_CURVE_POINTS):
        if not found.numbers(here, point, ranges.CURVE_POINT):
            continue
        if grid.setdefault((point.rp, point.slip_ppm), (here, point.removal_pct))[0] != here:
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
        fix = "Give each RP with each slip."
        found.add(path, "points", f"{name} has no removal for {_place(*missing)}. {fix}")
    else:
        lines = [[(rp, slip) for rp in rps] for slip in slips]
        lines += [[(rp, slip) for slip in slips] for rp in rps]
        _check_rising(found, grid, lines)


def _check_rising(found: ProblemList, grid: _Grid, lines: list[list[_Place]]) -> None:
    """Check that removal never falls along a line of the grid. Report each point at most once."""
    reported = set()
    for line in lines:
        for lower, higher in pairwise(line):
            (_, before), (path, after) = grid[lower], grid[higher]
            if after < before and higher not in reported:
                reported.add(higher)
                why = f"{number(after)} is below the {number(before)} at {_place(*lower)}."
                found.add(path, "removal_pct", f"{why} Removal must not fall as RP or slip rises.")


def _place(rp: float, slip_ppm: float) -> str:
    return f"RP {number(rp)} and slip {number(slip_ppm)} ppm"
