"""One simulator against two, each pinned to a core of its own."""

import os
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import grpc

from benchmarks import fleets
from benchmarks.schedules import random_batch
from benchmarks.service.audit import same_answer
from benchmarks.service.replica import Replica, addresses
from denox.client import Client
from denox.files import read_fleet
from denox.v1.fleet_pb2 import Fleet
from denox.v1.simulator_pb2 import ScoreRequest
from denox.v1.solve_pb2 import SolveResponse

_TARGET = 1.7
_SCHEDULES_A_CALL = 8192  # as in a chunk of sgo
# The sender shares the two cores, so use long schedules: they take far longer to score than send.
_SCORED_YEARS = 40
_CALLS_AT_ONCE = 2  # for each simulator
_PATIENCE_SECONDS = 180
_CHANNEL = (("grpc.lb_policy_name", "round_robin"), ("grpc.enable_http_proxy", 0))


def run(folder: Path, *, small: bool) -> bool:
    """Returns False if the two jobs' answers differ. A missed speed target is only reported."""
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        print("Scale-out is left out: it needs two cores.")
        return True
    print("One simulator of one core against two", flush=True)
    with ExitStack() as stack:
        simulators = [
            stack.enter_context(Replica("simulator", folder, "--threads=1", core=core))
            for core in cores
        ]
        generator = stack.enter_context(Replica("generator", folder, "--threads=1"))
        for replica in (*simulators, generator):
            replica.wait_until_listening()
        _compare_rates(simulators, _score_request(_fleet(folder, 1, _SCORED_YEARS)), small)
        fleet, warm_up = _fleet(folder, 3, 4 if small else 5), _fleet(folder, 1, 3)
        one, two = (_sgo(fleet, warm_up, simulators[:n], generator, folder) for n in (1, 2))
    same = same_answer(one[1], two[1])
    print(
        f"  an sgo job of {one[1].statistics.candidates_scored:,} schedules: {one[0]:.1f} s and "
        f"{two[0]:.1f} s, {one[0] / two[0]:.2f} times as fast, "
        f"with {'the same answer' if same else 'ANOTHER ANSWER'}"
    )
    return same


def _fleet(folder: Path, plants: int, years: int) -> Fleet:
    path = folder / f"scale-out-{plants}-{years}"
    fleets.write_fleet(fleets.Recipe(plants=plants, years=years), path)
    return read_fleet(path)


def _score_request(fleet: Fleet) -> bytes:
    batch = random_batch(fleet, _SCHEDULES_A_CALL)
    return ScoreRequest(fleet=fleet, batches=[batch]).SerializeToString()


def _compare_rates(simulators: Sequence[Replica], request: bytes, small: bool) -> None:
    turns, seconds = (1, 2.0) if small else (3, 4.0)
    _rate(simulators, request, 1.0)  # to warm up
    started, cpu_seconds = time.monotonic(), time.process_time()
    rates = [[_rate(simulators[:n], request, seconds) for n in (1, 2)] for _ in range(turns)]
    share = (time.process_time() - cpu_seconds) / (time.monotonic() - started)
    one, two = map(median, zip(*rates, strict=True))
    print(f"  schedules a second: {one:,.0f} and {two:,.0f} (median of {turns})")
    print(f"  that is {two / one:.2f} times as many; the target is {_TARGET}")
    print(f"  sending the load took {share:.0%} of a core", flush=True)


def _rate(simulators: Sequence[Replica], request: bytes, seconds: float) -> float:
    """Schedules scored a second. Messages stay unparsed, to leave the cores to the simulators."""
    callers = _CALLS_AT_ONCE * len(simulators)
    with (
        grpc.insecure_channel(f"ipv4:{addresses(simulators)}", _CHANNEL) as channel,
        ThreadPoolExecutor(callers) as threads,
    ):
        score: grpc.UnaryUnaryMultiCallable[bytes, bytes]
        score = channel.unary_unary("/denox.v1.SimulatorService/Score")
        started = time.monotonic()

        def calls_made(_: int) -> int:
            calls = 0
            while time.monotonic() < started + seconds:
                score(request, timeout=_PATIENCE_SECONDS)
                calls += 1
            return calls

        calls = sum(threads.map(calls_made, range(callers)))
        return calls * _SCHEDULES_A_CALL / (time.monotonic() - started)


def _sgo(
    fleet: Fleet, warm_up: Fleet, simulators: Sequence[Replica], generator: Replica, folder: Path
) -> tuple[float, SolveResponse]:
    """The seconds from submission to result, and the result."""
    options = f"--simulator={addresses(simulators)}", f"--generator={generator.address}"
    store = f"--store=sqlite:///{folder / f'jobs-{len(simulators)}.db'}"
    with Replica("optimizer", folder, *options, store, "--jobs=1") as optimizer:
        optimizer.wait_until_listening()
        with Client(optimizer.address) as client:
            for each in (warm_up, fleet):
                started = time.monotonic()
                job = client.jobs.submit_solve(each, method="sgo")
                job = client.jobs.wait(job.job_id, timeout=_PATIENCE_SECONDS)
            return time.monotonic() - started, job.solve
