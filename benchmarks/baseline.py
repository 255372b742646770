"""The speed baseline: one compact flow MILP for each plant and setpoint, on HiGHS.

It runs on one thread at HiGHS's default gap, and covers only least cost under fixed_nox, on the
harmonic curve, with no locks, budgets or periods. Its problem is easier than the one denox solves:
removal may be anything under tangents of the curve, and slip is free. So its cost comes out a few
percent too low.
"""

import argparse
import json
import math
import sys
import time
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from benchmarks.baseline_plant import Plant, Row, UnsupportedFleetError, read_plants

SECONDS_PER_MODEL = 60.0
USD = 1e6  # the objective's unit
_TANGENTS = 6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)


class Edge(NamedTuple):
    """What one slot holds from the start of run `first` to the start of run `stop`."""

    first: int
    stop: int
    chosen: Any
    rp: float
    rate: float
    born_hour: float
    layer_usd: float = 0  # this and the next are in the money of the day
    disposal_usd: float = 0


class Point(NamedTuple):
    """A point of the quadrature, and the operating hours that it stands for."""

    day: float
    hours: float
    removal: Any


class Result(NamedTuple):
    cost_usd: float  # infinite without a plan
    proven: bool


def new_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def best_usd(highs: Any) -> float:
    """The cost of the best plan that a run has found, or infinity."""
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible.value
    return float(info.objective_function_value * USD) if found else math.inf


class FlowModel:
    """Adds one plant to `highs`. Removal is integrated separately on each side of the `days`."""

    def __init__(
        self, plant: Plant, target_pct: float, highs: Any, days: Collection[int] = ()
    ) -> None:
        self.plant, self.highs, self.days = plant, highs, sorted(days)
        self.points: list[Point] = []
        hours = [(end - first) * plant.hours_per_day for first, end in plant.runs]
        self.clock = [0.0, *accumulate(hours)]
        fan_mw = plant.row.get("fan_kw_per_layer", 0) / 1000
        fan_usd = [
            fan_mw * plant.settings["electricity_usd_per_mwh"] * span * plant.discount(sum(run) / 2)
            for run, span in zip(plant.runs, hours, strict=True)
        ]
        self.fan_usd = [0.0, *accumulate(fan_usd)]
        self.edges: list[Edge] = []
        for slot in plant.slots.values():
            self._add_slot(slot)
        for run in range(1, len(plant.runs)):
            self.highs.addConstr(self._sum([e for e in self.edges if e.first == run]) <= 1)
        self._add_removal(target_pct / 100)

    def solve(self, seconds: float, cutoff_usd: float) -> Result:
        options = {"time_limit": seconds, "objective_bound": cutoff_usd / USD}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        self.highs.run()
        proven = self.highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
        return Result(best_usd(self.highs), proven)

    def _add_slot(self, slot: Row) -> None:
        """One unit of flow passes through the slot's edges, from the first run to the last."""
        runs = len(self.plant.runs)
        edges = list(self._edges_from(slot, 0, slot.get("catalyst")))
        for run in range(1, runs):
            for catalyst in self.plant.catalysts:
                edges += self._edges_from(slot, run, catalyst)
        self.highs.addConstr(self._sum([e for e in edges if e.first == 0]) == 1)
        for run in range(1, runs):
            leaving = self._sum([e for e in edges if e.first == run])
            self.highs.addConstr(leaving == self._sum([e for e in edges if e.stop == run]))
        self.edges += edges

    def _edges_from(self, slot: Row, first: int, catalyst: str | None) -> Iterator[Edge]:
        plant, runs = self.plant, len(self.plant.runs)
        if catalyst is None:
            for stop in range(1, runs + 1):
                yield Edge(0, stop, self.highs.addBinary(obj=0), 0, 0, 0)
            return
        work_usd = plant.work_usd(plant.outages[first - 1], slot, catalyst) if first else 0
        layer_usd = plant.layer_usd(slot, catalyst) if first else 0
        born_hour = self.clock[first] if first else -plant.first_age_hours(slot)
        disposal_usd = plant.settings.get("disposal_usd_per_m3", 0) * slot["volume_m3"]
        for stop in range(first + 1, runs + 1):
            usd = self.fan_usd[stop] - self.fan_usd[first]
            if stop < runs:
                usd += disposal_usd * plant.discount(plant.runs[stop - 1][1])
            chosen = self.highs.addBinary(obj=(work_usd + usd) / USD)
            paid = layer_usd, disposal_usd * (stop < runs)
            yield Edge(first, stop, chosen, *plant.fresh(slot, catalyst), born_hour, *paid)

    def _add_removal(self, target: float) -> None:
        """Hold the floor at each run's end. Integrate removal and reagent at two points a run."""
        plant, highs = self.plant, self.highs
        floor, average = plant.row["min_removal_pct"] / 100, plant.row["min_avg_removal_pct"] / 100
        usd_per_hour = (
            plant.tons_per_hour * 17.031 / 46.0055 * plant.settings["ammonia_usd_per_ton"]
        )
        for run, (first, end) in enumerate(plant.runs):
            last_hour = self.clock[run + 1]
            reserve = plant.reserve_hours if run == len(plant.runs) - 1 else 0
            highs.addConstr(self._rp(run, last_hour + reserve) >= plant.needed_rp(floor))
            if target == average:
                highs.addConstr(self._rp(run, last_hour) >= plant.needed_rp(target))
            for day, hours in self._quadrature(first, end):
                usd = usd_per_hour * hours * plant.discount(day)
                removal = highs.addVariable(0, target, obj=usd / USD)
                self.points.append(Point(day, hours, removal))
                if target > average:
                    rp = self._rp(run, self.clock[run] + (day - first) * plant.hours_per_day)
                    self._add_tangents(removal, rp, floor, target)
        shares = (point.hours / self.clock[-1] * point.removal for point in self.points)
        highs.addConstr(highs.qsum(shares) >= average - 1e-9)

    def _quadrature(self, first: int, end: int) -> Iterator[tuple[float, float]]:
        """The day and the operating hours of each point of one run.

        A run that is split takes the middle of each part, which keeps the model small.
        """
        if splits := [day for day in self.days if first < day < end]:
            for start, stop in pairwise([first, *splits, end]):
                yield (start + stop) / 2, (stop - start) * self.plant.hours_per_day
            return
        hours = (end - first) * self.plant.hours_per_day
        for at, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2, strict=True):
            yield float(first + (end - first) * at), float(hours * weight)

    def _add_tangents(self, removal: Any, rp_terms: Any, floor: float, target: float) -> None:
        rp, slip = self.highs.addVariable(), self.plant.slip_limit
        self.highs.addConstr(rp == rp_terms)
        for at in np.linspace(floor, target, _TANGENTS).tolist():
            slope = 2 * (at + slip) * (1 - at) / (1 + slip)
            self.highs.addConstr(removal - slope * rp <= at - slope * self.plant.needed_rp(at))

    def _rp(self, run: int, hour: float) -> Any:
        return self.highs.qsum(
            edge.rp * math.exp(-edge.rate * (hour - edge.born_hour)) * edge.chosen
            for edge in self.edges
            if edge.first <= run < edge.stop and edge.rp
        )

    def _sum(self, edges: Sequence[Edge]) -> Any:
        return self.highs.qsum(edge.chosen for edge in edges)


def solve(plants: Sequence[Plant], seconds: float = SECONDS_PER_MODEL) -> Result:
    total_usd, proven = 0.0, True
    for plant in plants:
        least_usd = math.inf
        for target in ("min_avg_removal_pct", "max_removal_pct"):
            result = FlowModel(plant, plant.row[target], new_highs()).solve(seconds, least_usd)
            least_usd, proven = min(least_usd, result.cost_usd), proven and result.proven
        total_usd += least_usd
    return Result(total_usd, proven)


def evenly_spaced(plants: int, sample: int | None) -> list[int]:
    """Split the plants into `sample` equal groups, and give the index of each middle one."""
    count = min(plants, sample or plants)
    return [(2 * at + 1) * plants // (2 * count) for at in range(count)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleet", type=Path)
    parser.add_argument("--seconds-per-model", type=float, default=SECONDS_PER_MODEL)
    parser.add_argument("--sample", type=int, help="solve only this many plants, evenly spaced")
    parser.add_argument(
        "--share", type=int, nargs=2, default=(0, 1), metavar=("K", "N"), help="every Nth, from K"
    )
    arguments = parser.parse_args()
    try:
        plants = read_plants(arguments.fleet)
    except (UnsupportedFleetError, OSError) as error:
        sys.exit(str(error))
    except (KeyError, TypeError) as error:
        sys.exit(f"the baseline reads only plain CSV with ISO dates, and failed at {error!r}")
    first, step = arguments.share
    chosen = [plants[at] for at in evenly_spaced(len(plants), arguments.sample)[first::step]]
    started = time.perf_counter()
    cost_usd, proven = solve(chosen, arguments.seconds_per_model)
    answer = {
        "cost_usd": cost_usd if cost_usd < math.inf else None,
        "proven": proven,
        "solve_seconds": time.perf_counter() - started,
        "plants_solved": len(chosen),
        "plants": len(plants),
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
