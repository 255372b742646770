"""compose.yaml as local processes, with a real PostgreSQL in the place of its image."""

import re
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import psycopg

from tests.deploy.containers import IMAGE, container, read_yaml
from tests.postgres import postgres

COMPOSE = read_yaml("compose.yaml")
SERVICES = COMPOSE["services"]
PASSWORD = "p@ss/word:#?"  # all of which a URL would need escaped


def environment_of(service):
    variables = SERVICES[service]["environment"]
    return {name: re.sub(r"\$\{\w+:\?.*\}", PASSWORD, value) for name, value in variables.items()}


class Project:
    def __init__(self, folder, database, resources):
        self._folder, self.database, self._resources = folder, database, resources
        self._places = {"postgres:5432": f"127.0.0.1:{database.port}"}
        self.servers = defaultdict(list)

    def up(self, scale):
        for tier in (("simulator", "generator"), ("optimizer",)):
            for service in tier:
                replicas = SERVICES[service].get("deploy", {}).get("replicas", 1)
                for _ in range(scale.get(service, replicas)):
                    self.servers[service].append(self._start(service))
            for service in tier:
                addresses = ",".join(server.address for server in self.servers[service])
                self._places[f"{service}:{IMAGE.port('listen')}"] = addresses

    def metrics_addresses(self, service):
        return [urlsplit(server.metrics_url).netloc for server in self.servers[service]]

    @contextmanager
    def without(self, service):
        """Kills its replicas, and then starts others at their addresses."""
        listen = [server.address for server in self.servers[service]]
        metrics = self.metrics_addresses(service)
        for server in self.servers[service]:
            server.process.kill()
            server.process.wait()
        try:
            yield
        finally:
            self.servers[service] = [
                self._start(service, DENOX_LISTEN=at, DENOX_METRICS=metrics_at)
                for at, metrics_at in zip(listen, metrics, strict=True)
            ]

    def _start(self, service, **addresses):
        environment = environment_of(service) | addresses
        started = container(SERVICES[service]["command"], environment, self._places, self._folder)
        return self._resources.enter_context(started)


@contextmanager
def compose_up(folder, **scale):
    with postgres() as database, ExitStack() as resources:
        with psycopg.connect(database.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {environment_of('postgres')['POSTGRES_DB']}")
        project = Project(folder, database, resources)
        project.up(scale)
        yield project
