"""Prints as JSON the simulator's nanoseconds for one schedule, and numpy.exp's for comparison."""

import json
import math
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.schedules import random_batch
from denox.app import EmbeddedChannel
from denox.files import read_fleet
from denox.v1.enumeration_pb2 import EnumerateRequest
from denox.v1.fleet_pb2 import Fleet
from denox.v1.generator_pb2_grpc import GeneratorServiceStub
from denox.v1.schedule_pb2 import ScheduleBatch
from denox.v1.simulator_pb2 import ScoreRequest
from denox.v1.simulator_pb2_grpc import SimulatorServiceStub

_VALUES = 12  # the exponentials that numpy computes for each slot, run and schedule
_CACHED_LENGTHS = (2048, 16_384)
_LINE_BYTES = 64


def exp_seconds(count: int) -> float:
    """Time numpy.exp on `count` doubles at its fastest: in cache, aligned, with no allocation."""
    trials: list[tuple[float, int, Callable[[], object]]] = []
    for length in _CACHED_LENGTHS:
        values, results = np.linspace(-3, 0, length + 16), np.empty(length + 16)
        for offset in range(0, _LINE_BYTES, 16):
            source, out = (
                array[(offset - array.ctypes.data) % _LINE_BYTES // 8 :][:length]
                for array in (values, results)
            )
            call = partial(np.exp, source, out=out)
            trials.append((min(timeit.repeat(call, number=10, repeat=10)) / length, length, call))
    _, length, best = min(trials, key=lambda trial: trial[0])
    calls = math.ceil(count / length)
    return timeit.timeit(best, number=calls) / (calls * length) * count


def _exp_seconds_apart(count: int) -> float:
    """Measure in a new process each time, because some processes run numpy.exp at half speed."""
    code = f"from benchmarks.speed.scoring import exp_seconds; print(exp_seconds({count}))"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def enumerated_batch(channel: EmbeddedChannel, fleet: Fleet, schedules: int) -> ScheduleBatch:
    batch = ScheduleBatch()
    for response in GeneratorServiceStub(channel).Enumerate(EnumerateRequest(fleet=fleet)):
        batch.MergeFrom(response.schedules)
        if len(batch.setpoints) >= schedules:
            break
    return batch


def compare(
    channel: EmbeddedChannel, fleet: Fleet, batch: ScheduleBatch, rounds: int
) -> dict[str, float]:
    score, request = SimulatorServiceStub(channel).Score, ScoreRequest(fleet=fleet, batches=[batch])
    score(request)  # loads the simulator
    plant, schedules = fleet.plants[0], len(batch.setpoints)
    values = _VALUES * len(plant.slots) * (len(plant.outages) + 1) * schedules
    ours, numpys = [], []
    for _ in range(rounds):
        started = time.perf_counter()
        score(request)
        ours.append(time.perf_counter() - started)
        numpys.append(_exp_seconds_apart(values))
    per_schedule = 1e9 / schedules
    return {"simulator_ns": median(ours) * per_schedule, "exp_ns": median(numpys) * per_schedule}


def main(random_folder: str, enumerated_folder: str, schedules: str, rounds: str) -> None:
    drawn, listed = read_fleet(Path(random_folder)), read_fleet(Path(enumerated_folder))
    with EmbeddedChannel(cores=1) as channel:
        loads = {
            "random": (drawn, random_batch(drawn, int(schedules))),
            "enumerated": (listed, enumerated_batch(channel, listed, int(schedules))),
        }
        figures = {kind: compare(channel, *load, int(rounds)) for kind, load in loads.items()}
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
