"""Where the time of a large solve goes, and what follows from that for a cluster."""

import json
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from benchmarks.markdown import table
from benchmarks.speed.bench import Bench, size_of
from benchmarks.speed.runs import answered, proven

_CLUSTER_PLANTS = 5000
_REPLICAS = (1, 2, 4, 8)  # an optimizer makes at most 8 calls at once
START_UP = "start-up: Python, imports and exit"
# The share of each service's time that replicas can split. The simulator runs every plant three
# times, but the current plan and the final plan each go to a single replica.
_SHARED = {"simulator": 1 / 3, "generator": 1.0}


class Profile(NamedTuple):
    seconds: dict[str, float]  # by phase
    peak_mb: float
    modules: list[str]

    @property
    def total(self) -> float:
        return sum(self.seconds.values())


def report(bench: Bench) -> str:
    (name, folder), tenfold = bench.fleet("large"), bench.sizes.tenfold
    modules = _profile(bench, folder, []).modules
    profiles = [_profile(bench, folder, modules) for _ in range(bench.rounds)]
    large = sorted(profiles, key=lambda profile: profile.total)[len(profiles) // 2]
    largest = _profile(bench, bench.generated(tenfold), modules)
    # The table of goals has the times of these two solves, so this one gives only shares.
    rows = [
        [phase, *(f"{100 * p.seconds[phase] / p.total:.0f} %" for p in (large, largest))]
        for phase in large.seconds
    ]
    phases = table(["least cost", name, size_of(tenfold)], rows)
    return f"{phases}\n\n{estimate(largest, tenfold.plants)}"


def estimate(profile: Profile, plants: int) -> str:
    scale, start_up = _CLUSTER_PLANTS / plants, profile.seconds[START_UP]
    shared = scale * sum(profile.seconds[phase] * share for phase, share in _SHARED.items())
    alone = start_up + scale * (profile.total - start_up) - shared
    seconds = ["estimated seconds", *(f"{alone + shared / count:.1f}" for count in _REPLICAS)]
    titles = ["machines, each with a simulator and a generator", *map(str, _REPLICAS)]
    return (
        f"**This is an estimate, not a measurement, for {_CLUSTER_PLANTS:,} plants on a cluster.** "
        f"It scales every phase but start-up from {plants:,} plants, and assumes that replicas "
        "split the generator's time and a third of the simulator's. The other "
        f"{alone:.1f} s cannot be split. The solve needs about "
        f"{scale * profile.peak_mb / 1000:.1f} GB, besides each replica's start-up memory. The "
        "network and fleet-wide limits are left out."
        f"\n\n{table(titles, [seconds])}"
    )


def _profile(bench: Bench, folder: Path, modules: Sequence[str]) -> Profile:
    path = bench.scratch / "timings.json"
    words = [str(path), " ".join(modules), "solve", str(folder), "--json"]
    run = proven(answered(bench, [sys.executable, "-m", "benchmarks.speed.timed_solve", *words]))
    timings = json.loads(path.read_text())
    reading, solving, output = (end - start for start, end in pairwise(timings["marks"]))
    waits = {name: run.answer["statistics"][f"{name}_seconds"] for name in (*_SHARED, "solver")}
    seconds = {
        START_UP: run.seconds - reading - solving - output,
        "reading the files": reading,
        **waits,
        "the optimizer's own work, and checks": solving - sum(waits.values()),
        "output, as JSON": output,
    }
    return Profile(seconds, run.peak_mb, timings["modules"])
