"""The compose file's servers, and the dashboard's queries to a Prometheus that scrapes them."""

import json
import math
import re
import time
from itertools import chain
from types import SimpleNamespace

import pytest

from denox.client import Client, InvalidInputError
from denox.files import read_fleet
from denox.v1.fleet_pb2 import Fleet
from deploy.grafana import dashboard
from tests.deploy.compose import compose_up
from tests.deploy.containers import DEPLOY, check_a_job_is_solved, is_healthy, read_yaml
from tests.deploy.monitoring.prometheus import filled, needs_prometheus, scraping, settled
from tests.rpc.processes import TIMEOUT_SECONDS, eventually

pytestmark = pytest.mark.slow

SAVED = (DEPLOY / "grafana/dashboards/denox.json").read_text()
QUERIES = {
    panel["title"]: [target["expr"] for target in panel["targets"]]
    for panel in json.loads(SAVED)["panels"]
    if panel["type"] != "row"
}
# All else must have moved off zero once the work is done.
AT_REST = {"Running", "Queued", "Oldest queued", "Worker crashes", "Jobs by state", "Final gap"}


def test_the_saved_dashboard_is_what_grafanas_sdk_builds():
    assert dashboard.as_json() == SAVED, "run make dashboard"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with compose_up(tmp_path_factory.mktemp("project"), optimizer=2) as project:
        yield project


@pytest.fixture(scope="module")
def watched(project, tmp_path_factory, cases):
    """Two optimizers on one store, after a plain solve, two jobs and a bad request."""
    folder, fleet = tmp_path_factory.mktemp("watched"), read_fleet(cases / "two-outages")
    with scraping(project, folder) as prometheus:
        # Scraped before any work, so that even the first solve must show in a rate.
        prometheus.expect("sum(denox_store_up) + sum(up)", {"": 2 + 5})
        with Client(project.servers["optimizer"][0].address) as client:
            answers = [client.solve(fleet, on_progress=lambda progress: None)]
            for method in ("pricing", "lifted-cut"):
                job = client.jobs.submit_solve(fleet, method=method)
                answers.append(client.jobs.wait(job.job_id, timeout=TIMEOUT_SECONDS).solve)
            with pytest.raises(InvalidInputError):
                client.evaluate(Fleet())
            yield SimpleNamespace(
                project=project, prometheus=prometheus, client=client, fleet=fleet, answers=answers
            )


@needs_prometheus
def test_every_panels_queries_return_data(watched):
    def has_data(title, query):
        values = watched.prometheus.values(query).values()
        return values and all(map(math.isfinite, values)) and (title in AT_REST or max(values) > 0)

    def empty():
        return [(title, q) for title in QUERIES for q in QUERIES[title] if not has_data(title, q)]

    assert settled(empty, []) == []
    span = {"start": time.time() - 10, "end": time.time(), "step": 1}  # as a graph asks
    for query in chain(*QUERIES.values()):
        assert watched.prometheus.get("query_range", query=filled(query), **span)["result"], query


@needs_prometheus
def test_the_work_of_worker_processes_is_counted_once(watched):
    rounds = watched.answers[2].statistics.rounds
    solves = 'sum by (method) (denox_solves_total{method="lifted_cut", status="optimal"})'
    watched.prometheus.expect(solves, {"lifted_cut": 1})
    watched.prometheus.expect('sum(denox_solve_rounds_total{method="lifted_cut"})', {"": rounds})
    # The plain solve is no job.
    watched.prometheus.expect("sum(denox_solves_total) - sum(denox_jobs_ended_total)", {"": 1})


@needs_prometheus
def test_every_series_that_an_alert_needs_exists_before_any_trouble(watched):
    rules = read_yaml("prometheus/alerts.yml")["groups"][0]["rules"]
    pattern = r"\b(?:denox_\w+|grpc_server\w+|up)\b(?:\{.*?\})?"
    selectors = {found for rule in rules for found in re.findall(pattern, rule["expr"])}
    assert len(selectors) >= len(rules)
    assert [each for each in selectors if not watched.prometheus.values(each)] == []


@needs_prometheus
def test_the_latency_panel_shows_a_followed_solve_and_no_watch(watched):
    def shown():
        methods = watched.prometheus.values(*QUERIES["Latency, 95th percentile"])
        return {"Follow", "WatchJob"} & set(methods)

    assert settled(shown, {"Follow"}) == {"Follow"}


@needs_prometheus
def test_a_lost_simulator_raises_its_alert_and_two_optimizers_show_one_waiting_job(watched):
    with watched.project.without("simulator"):
        job = watched.client.jobs.submit_solve(watched.fleet)
        watched.prometheus.expect('sum(denox_jobs{state="waiting"})', {"": 2})
        watched.prometheus.expect(
            *QUERIES["Jobs by state"], {"queued": 0, "running": 0, "waiting": 1}
        )
        watched.prometheus.expect(
            'max by (service) (ALERTS{alertname="DenoxServiceLost"})', {"simulator": 1}
        )
    watched.client.jobs.wait(job.job_id, timeout=TIMEOUT_SECONDS)
    watched.prometheus.expect(*QUERIES["Services within reach"], {"simulator": 1, "generator": 1})


# Last, since it takes the project down.
def test_the_compose_files_servers_solve_a_job_report_their_health_and_stop(project, cases):
    optimizer = project.servers["optimizer"][0]
    with Client(optimizer.address) as client:
        check_a_job_is_solved(client, cases)
    eventually(lambda: is_healthy(optimizer))
    project.database.kill()
    eventually(lambda: not is_healthy(optimizer))
    processes = [server.process for server in chain(*project.servers.values())]
    for process in processes:
        process.terminate()
    assert [process.wait(TIMEOUT_SECONDS) for process in processes] == [0] * 5
