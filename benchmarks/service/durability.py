"""Runs many clients' jobs while every kind of process is killed at random."""

import random
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from benchmarks import fleets
from benchmarks.service.audit import Order, audit
from benchmarks.service.cluster import SERVICES, VICTIMS, Cluster
from benchmarks.service.replica import addresses
from denox.client import Client, DenoxError
from denox.files import read_fleet

_FLEETS = 36
# Kills of one kind are spaced by finished jobs, so that a slow machine still makes progress.
_JOBS_BETWEEN_KILLS = (15, 55)
_FURTHER_SECONDS = (0.2, 2.0)
# A restart would hide a leak, so one replica of each service lives until its memory has been read
# at both of these shares of the jobs.
_EARLY, _LATE = 0.2, 0.8
_GROWTH_MB = 15  # allowed between the two readings, while heaps and caches fill


class Load(NamedTuple):
    jobs: int
    clients: int
    seed: int
    patience_seconds: float


class _Memory(NamedTuple):
    jobs_ended: int
    mb: dict[str, tuple[float, float]]


def run(load: Load, folder: Path) -> bool:
    print(f"{load.jobs} jobs from {load.clients} clients, seed {load.seed}", flush=True)
    orders = _orders(load, folder)
    with ExitStack() as stack:
        cluster = Cluster(folder, stack)
        servers, started = addresses(cluster.replicas["optimizer"]), time.monotonic()
        deadline = started + load.patience_seconds
        shares = [orders[number :: load.clients] for number in range(load.clients)]
        clients = [
            threading.Thread(target=_place, args=(share, servers, deadline), daemon=True)
            for share in shares
        ]
        for thread in clients:
            thread.start()
        kills, memory = _kill_until_done(cluster, clients, orders, load.seed)
        seconds = time.monotonic() - started
        cluster.restart_optimizers_and_database()  # so that the audit reads only what is stored
        with Client(servers) as client:
            faults = audit(orders, client)
    _report(orders, seconds, kills, faults)
    return _report_memory(memory) and not any(faults.values())


def _orders(load: Load, folder: Path) -> list[Order]:
    cases = []
    with Client() as embedded:
        for number in range(min(_FLEETS, load.jobs)):
            seed = load.seed * _FLEETS + number
            recipe = fleets.Recipe(plants=2 + number % 4, years=4 + number % 3, seed=seed)
            fleets.write_fleet(recipe, folder / f"fleet-{number}")
            fleet = read_fleet(folder / f"fleet-{number}")
            cases.append((fleet, embedded.solve(fleet)))
    return [Order(f"request-{n}", *cases[n % len(cases)]) for n in range(load.jobs)]


def _place(orders: Sequence[Order], servers: str, deadline: float) -> None:
    """Submit each order twice, like a caller that never got the first answer, and wait for it."""
    with Client(servers) as client:
        for order in orders:
            if time.monotonic() > deadline:
                return
            try:
                for _ in range(2):
                    job = client.jobs.submit_solve(order.fleet, request_id=order.request_id)
                    order.job_ids.add(job.job_id)
                order.ended = client.jobs.wait(job.job_id, timeout=deadline - time.monotonic())
            except DenoxError as error:
                order.error = str(error)


def _kill_until_done(
    cluster: Cluster, clients: Sequence[threading.Thread], orders: Sequence[Order], seed: int
) -> tuple[dict[str, int], list[_Memory]]:
    """Each kind of victim has its own thread, so that their deaths overlap."""
    memory: list[_Memory] = []
    done = threading.Event()

    def keep_killing(victim: str) -> int:
        rng, kills = random.Random(f"{seed} {victim}"), 0
        while not done.wait(rng.uniform(*_FURTHER_SECONDS)):
            kills += cluster.kill(victim, rng, spare_first=len(memory) < 2)
            due = _ended(orders) + rng.randint(*_JOBS_BETWEEN_KILLS)
            while _ended(orders) < due and not done.is_set():
                time.sleep(0.1)
        return kills

    with ThreadPoolExecutor(len(VICTIMS)) as threads:
        try:
            killers = {victim: threads.submit(keep_killing, victim) for victim in VICTIMS}
            while any(thread.is_alive() for thread in clients):
                if wait(killers.values(), 0.2, FIRST_COMPLETED).done:
                    break  # a process failed to restart; its future raises the error below
                ended = _ended(orders)
                if len(memory) < 2 and ended >= (_EARLY, _LATE)[len(memory)] * len(orders):
                    mb = {name: cluster.replicas[name][0].resident_mb() for name in SERVICES}
                    memory.append(_Memory(ended, mb))
        finally:
            done.set()
    return {victim: killer.result() for victim, killer in killers.items()}, memory


def _ended(orders: Sequence[Order]) -> int:
    return sum(order.ended is not None for order in orders)


def _report(
    orders: Sequence[Order], seconds: float, kills: dict[str, int], faults: dict[str, list[str]]
) -> None:
    ended = [order.ended for order in orders if order.ended]
    again = sum(job.attempts > 1 for job in ended)
    print(f"  ended   {len(ended)} in {seconds:.0f} s; {again} had to be started again")
    print("  killed  " + ", ".join(f"{victim} {kills[victim]}" for victim in VICTIMS))
    print("  jobs    " + ", ".join(f"{len(found)} {kind}" for kind, found in faults.items()))
    for kind, found in faults.items():
        for line in found[:10]:
            print(f"    {kind}: {line}")


def grown(early_mb: float, late_mb: float) -> bool:
    """A process that had not started at the first reading has nothing to be compared with."""
    return early_mb > 0 and late_mb - early_mb > _GROWTH_MB


def _report_memory(memory: Sequence[_Memory]) -> bool:
    """Print the two readings. Returns False if any process grew too much."""
    if len(memory) < 2:
        print("  The run was too short to compare memory.", flush=True)
        return True
    early, late = memory
    print(f"  MB resident after {early.jobs_ended} and {late.jobs_ended} jobs, with no restart")
    readings = {service: (early.mb[service][0], late.mb[service][0]) for service in SERVICES}
    readings["its largest worker"] = early.mb["optimizer"][1], late.mb["optimizer"][1]
    for name, mb in readings.items():
        fault = f"  GREW by more than {_GROWTH_MB} MB" if grown(*mb) else ""
        print(f"    {name:<20}{mb[0]:>6.0f}{mb[1]:>6.0f}{fault}", flush=True)
    return not any(grown(*mb) for mb in readings.values())
