"""Two replicas of each service on one PostgreSQL, and ways to kill each part of it."""

import random
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from benchmarks.service.replica import Replica, addresses
from tests.postgres import postgres

SERVICES = ("simulator", "generator", "optimizer")
VICTIMS = (*SERVICES, "worker", "database")

_LEASE_SECONDS = 5  # shorter than the default, so that a run is not mostly spent waiting
_DOWN_SECONDS = (0.1, 1.0)


class Cluster:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._database = stack.enter_context(postgres())
        self.replicas: dict[str, list[Replica]] = {}
        for service in SERVICES:
            options = self._optimizer_options() if service == "optimizer" else ["--threads", "1"]
            pair = [stack.enter_context(Replica(service, folder, *options)) for _ in range(2)]
            self.replicas[service] = pair
        for pair in self.replicas.values():
            for replica in pair:
                replica.wait_until_listening()

    def kill(self, victim: str, rng: random.Random, *, spare_first: bool) -> bool:
        """Kill one process and restart it shortly after. Returns False if there was none."""
        choice, down_seconds = rng.random(), rng.uniform(*_DOWN_SECONDS)
        if victim == "worker":
            return self._kill_busiest_worker()
        if victim == "database":
            self._database.kill()
            time.sleep(down_seconds)
            self._database.start()
            return True
        replica = self.replicas[victim][1 if spare_first else int(choice * 2)]
        replica.kill()
        time.sleep(down_seconds)
        replica.start()
        replica.wait_until_listening()
        return True

    def restart_optimizers_and_database(self) -> None:
        for replica in self.replicas["optimizer"]:
            replica.kill()
        self._database.kill()
        self._database.start()
        for replica in self.replicas["optimizer"]:
            replica.start()
        for replica in self.replicas["optimizer"]:
            replica.wait_until_listening()

    def _kill_busiest_worker(self) -> bool:
        """The busiest is chosen because killing an idle worker would put no job at risk."""
        workers = [w for replica in self.replicas["optimizer"] for w in replica.workers()]
        with suppress(psutil.NoSuchProcess):
            for worker in workers:
                worker.cpu_percent()  # starts the count
            time.sleep(0.1)
            if workers:
                max(workers, key=psutil.Process.cpu_percent).kill()
                return True
        return False

    def _optimizer_options(self) -> list[str]:
        return [
            f"--simulator={addresses(self.replicas['simulator'])}",
            f"--generator={addresses(self.replicas['generator'])}",
            f"--store={self._database.url}",
            f"--lease={_LEASE_SECONDS}",
            "--jobs=2",
        ]
