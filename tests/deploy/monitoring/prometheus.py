"""A real Prometheus, with the command and the configuration of compose.yaml."""

import json
import shutil
import time
from contextlib import contextmanager, suppress
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest
import yaml

from tests.deploy.compose import SERVICES
from tests.deploy.containers import DEPLOY, IMAGE, read_yaml, rewritten
from tests.rpc.processes import TIMEOUT_SECONDS, eventually, running

needs_prometheus = pytest.mark.skipif(
    not (shutil.which("prometheus") and shutil.which("promtool")),
    reason="needs prometheus and promtool: apt-get install prometheus",
)


def filled(query):
    """With values for Grafana's variables."""
    return query.replace("$__rate_interval", "5m").replace("$__range", "1h")


def settled(read, expected):
    """Scrapes lag, so poll `read` until it gives `expected` or time is up."""
    end = time.monotonic() + TIMEOUT_SECONDS
    while (value := read()) != expected and time.monotonic() < end:
        time.sleep(0.25)
    return value


class Prometheus:
    def __init__(self, address):
        self._address = address

    def get(self, path, **parameters):
        url = f"http://{self._address}/api/v1/{path}?{urlencode(parameters)}"
        with build_opener(ProxyHandler({})).open(url, timeout=30) as page:
            return json.load(page)["data"]

    def values(self, query):
        """Each series' value now, under its labels' values."""
        found = self.get("query", query=filled(query))["result"]
        return {" ".join(each["metric"].values()): float(each["value"][1]) for each in found}

    def expect(self, query, values):
        assert settled(lambda: self.values(query), values) == values

    def is_ready(self):
        with suppress(HTTPError):
            return bool(self.get("query", query="1"))
        return False


def _configuration(project):
    """Addresses stand for the names that Docker would resolve, and time passes faster."""
    configuration = read_yaml("prometheus/compose.yml")
    configuration["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
    for job in configuration["scrape_configs"]:
        (discovery,) = job.pop("dns_sd_configs")
        assert (discovery["type"], discovery["port"]) == ("A", IMAGE.port("metrics"))
        job["static_configs"] = [{"targets": project.metrics_addresses(*discovery["names"])}]
    return configuration


@contextmanager
def scraping(project, folder):
    mounted = shutil.copytree(DEPLOY / "prometheus", folder / "configuration")
    (mounted / "compose.yml").write_text(yaml.safe_dump(_configuration(project)))
    places = {"/etc/prometheus": mounted, "/prometheus": folder / "data"}
    arguments = [rewritten(word, places) for word in SERVICES["prometheus"]["command"]]
    with running("prometheus", *arguments) as server:
        prometheus = Prometheus(server.logged(r'msg="Listening on".* address=(\S+)\s'))
        eventually(prometheus.is_ready)
        yield prometheus
