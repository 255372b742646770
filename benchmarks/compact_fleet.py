"""The baseline's flow models of all plants in one MILP, linked by caps on NOx and budgets for work.

Its problem is easier than the one denox solves. Slip is free, and there are no setpoints: a plant's
removal may be anything under tangents of its curve, and may differ in and out of the season.
"""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.baseline import USD, FlowModel, best_usd, new_highs
from benchmarks.baseline_plant import Period, Plant, UnsupportedFleetError, read_linked


class Result(NamedTuple):
    cost_usd: float  # infinite without a plan
    bound_usd: float


def solve(plants: Sequence[Plant], periods: Sequence[Period], seconds: float) -> Result:
    highs = new_highs()
    capped = [period for period in periods if period.max_nox_tons is not None]
    days = {day for period in capped for day in (period.first, period.end)}
    models = [FlowModel(plant, plant.row["max_removal_pct"], highs, days) for plant in plants]
    for period in periods:
        if period.max_nox_tons is not None:
            highs.addConstr(highs.qsum(_tons(m, period) for m in models) <= period.max_nox_tons)
        if period.max_work_usd is not None:
            spent = highs.qsum(_work(model, period) for model in models)
            highs.addConstr(spent <= period.max_work_usd / USD)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    return Result(best_usd(highs), highs.getInfo().mip_dual_bound * USD)


def _tons(model: FlowModel, period: Period) -> Any:
    return model.highs.qsum(
        model.plant.tons_per_hour * point.hours * (1 - point.removal)
        for point in model.points
        if period.first <= point.day < period.end
    )


def _work(model: FlowModel, period: Period) -> Any:
    """An edge pays for its layer in the outage before it, and for disposal in the one after it."""
    outages = enumerate(model.plant.outages, 1)
    runs = {run for run, (first, _) in outages if period.first <= first < period.end}
    return model.highs.qsum(
        usd / USD * edge.chosen
        for edge in model.edges
        for run, usd in ((edge.first, edge.layer_usd), (edge.stop, edge.disposal_usd))
        if run in runs and usd
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compact_fleet", description=__doc__)
    parser.add_argument("fleet", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="for HiGHS; default: %(default)s")
    arguments = parser.parse_args()
    try:
        plants, periods = read_linked(arguments.fleet)
    except (UnsupportedFleetError, OSError) as error:
        sys.exit(str(error))
    except (KeyError, TypeError) as error:
        sys.exit(f"the compact MILP reads only plain CSV with ISO dates, and failed at {error!r}")
    result = solve(plants, periods, arguments.seconds)._asdict()
    print(json.dumps({name: usd if math.isfinite(usd) else None for name, usd in result.items()}))


if __name__ == "__main__":
    main()
