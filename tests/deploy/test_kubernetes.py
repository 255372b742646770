import shutil
from contextlib import ExitStack
from pathlib import Path

import grpc
import kubernetes_validate
import pytest
import yaml
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from denox.client import Client
from tests.certificates import Authority
from tests.deploy.containers import (
    DEPLOY,
    IMAGE,
    check_a_job_is_solved,
    check_options,
    container,
    read_yaml,
)
from tests.postgres import postgres
from tests.rpc.processes import eventually

KUSTOMIZATION = read_yaml("kubernetes/kustomization.yaml")
RESOURCES = [
    resource
    for name in KUSTOMIZATION["resources"]
    for resource in yaml.safe_load_all((DEPLOY / "kubernetes" / name).read_text())
]
OURS = ["simulator", "generator", "optimizer"]
TOKEN = "a-token-for-this-test-0123456789"


def specs(kind):
    return {each["metadata"]["name"]: each["spec"] for each in RESOURCES if each["kind"] == kind}


class Pod:
    """A Deployment's pod, with the Secrets that the manual asks for in a folder."""

    def __init__(self, name, folder, authority, store="postgresql://denox@127.0.0.1:1/unused"):
        template = specs("Deployment")[name]["template"]
        self.labels, self.spec = template["metadata"]["labels"], template["spec"]
        (self.container,) = self.spec["containers"]
        self.environment = {each["name"]: value_of(each, store) for each in self.container["env"]}
        volumes = {volume["name"]: volume for volume in self.spec["volumes"]}
        self.places = {
            mount["mountPath"]: secret(volume["secret"]["secretName"], folder, authority)
            for mount in self.container["volumeMounts"]
            if "secret" in (volume := volumes[mount["name"]])
        }

    def options(self):
        return check_options(self.container["args"], self.environment, self.places)

    def run(self, hosts, home):
        return container(self.container["args"], self.environment, self.places | hosts, home)


def value_of(variable, store):
    if "value" in variable:
        return variable["value"]
    assert variable["valueFrom"] == {"secretKeyRef": {"name": "store", "key": "url"}}
    return store


def secret(name, folder, authority):
    (folder := folder / name).mkdir()
    if name == "tokens":
        (folder / "tokens").write_text(f"planner {TOKEN}\n")
        return folder
    assert name.removesuffix("-tls") in OURS
    issued = authority.issue(name)
    for key, file in {
        "tls.crt": issued.cert,
        "tls.key": issued.key,
        "ca.crt": authority.ca,
    }.items():
        shutil.copy(file, folder / key)
    return folder


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def pods(tmp_path, authority):
    return {name: Pod(name, tmp_path, authority) for name in OURS}


def selected(selector, pods):
    def matches(labels):
        ranges = selector.get("matchExpressions", ())
        assert all(each["operator"] == "In" for each in ranges)
        within = all(labels[each["key"]] in each["values"] for each in ranges)
        return within and selector.get("matchLabels", {}).items() <= labels.items()

    return {name for name, pod in pods.items() if matches(pod.labels)}


@pytest.mark.parametrize("version", ["1.30", "1.37"])
def test_every_manifest_meets_the_strict_schema(version):
    files = {path.name for path in (DEPLOY / "kubernetes").iterdir()}
    assert files == {"kustomization.yaml", *KUSTOMIZATION["resources"]}
    for resource in RESOURCES:
        assert kubernetes_validate.validate(resource, version, strict=True) == version


def test_services_budgets_and_autoscalers_find_their_pods(pods):
    for name, service in specs("Service").items():
        assert selected({"matchLabels": service["selector"]}, pods) == {name.partition("-")[0]}
        for port in service["ports"]:
            assert port["port"] == IMAGE.port(port["name"].replace("grpc", "listen"))
    for name in OURS:
        assert selected(specs("PodDisruptionBudget")[name]["selector"], pods) == {name}
    for name in ("simulator", "generator"):
        assert specs("HorizontalPodAutoscaler")[name]["scaleTargetRef"]["name"] == name
        assert "replicas" not in specs("Deployment")[name]  # or each apply would undo the scaling


def test_only_the_optimizer_may_call_the_simulator_and_the_generator(pods):
    allowed = {"ingress": set(), "egress": set()}
    for policy in specs("NetworkPolicy").values():
        for way, side in (("ingress", "from"), ("egress", "to")):
            for rule in policy.get(way, ()):
                if {"port": IMAGE.port("listen")} in rule["ports"]:
                    peers = [peer["podSelector"] for peer in rule[side] if "podSelector" in peer]
                    others = {name for peer in peers for name in selected(peer, pods)}
                    ours = selected(policy["podSelector"], pods)
                    allowed[way] |= {(one, other) for one in ours for other in others}
    assert allowed["egress"] == {("optimizer", "simulator"), ("optimizer", "generator")}
    assert allowed["ingress"] == {("simulator", "optimizer"), ("generator", "optimizer")}


def test_prometheus_finds_every_pod_even_an_optimizer_that_is_not_ready():
    for job in read_yaml("prometheus/kubernetes.yml")["scrape_configs"]:
        (discovery,) = job["dns_sd_configs"]
        name, namespace, *_ = discovery["names"][0].split(".")
        service, component = specs("Service")[name], job["job_name"].removeprefix("denox-")
        assert (namespace, service["clusterIP"]) == (KUSTOMIZATION["namespace"], "None")
        assert component in service["selector"].values()
        assert discovery["port"] == IMAGE.port("metrics")
        assert component != "optimizer" or service["publishNotReadyAddresses"]


def test_pods_are_confined_and_have_the_memory_and_time_that_their_options_allow(pods):
    options = {name: pod.options() for name, pod in pods.items()}
    generator, optimizer = options["generator"], options["optimizer"]
    cores = int(pods["generator"].container["resources"]["limits"]["cpu"])
    work_mb = {
        "simulator": 0,
        "generator": cores * generator.search_memory_mb,
        "optimizer": 2 * optimizer.concurrency * optimizer.worker_memory_mb,
    }
    for name, pod in pods.items():
        memory = pod.container["resources"]["requests"]["memory"]
        assert int(memory[:-2]) * {"Mi": 1, "Gi": 1024}[memory[-2:]] >= work_mb[name] + 500
        assert pod.spec["terminationGracePeriodSeconds"] >= options[name].grace_seconds + 15
        assert pod.spec["securityContext"]["runAsNonRoot"]
        assert pod.container["securityContext"]["readOnlyRootFilesystem"]
        assert not options[name].insecure
        assert options[name].tokens if name == "optimizer" else options[name].tls_client_ca


def probe(pod, server, kind):
    asked = pod.container[kind]["grpc"]
    assert asked["port"] == IMAGE.port("health")
    with grpc.insecure_channel(server.health_address) as channel:
        request = HealthCheckRequest(service=asked.get("service", ""))
        return HealthStub(channel).Check(request, timeout=30).status == HealthCheckResponse.SERVING


def test_the_manifests_commands_solve_a_job_and_answer_their_probes(cases, tmp_path, authority):
    with postgres() as database, ExitStack() as resources:
        pods = {name: Pod(name, tmp_path, authority, database.url) for name in OURS}
        servers = {name: resources.enter_context(pods[name].run({}, tmp_path)) for name in OURS[:2]}
        hosts = {
            f"{name}.{KUSTOMIZATION['namespace']}.svc:{IMAGE.port('listen')}": server.address
            for name, server in servers.items()
            if specs("Service")[name]["clusterIP"] == "None"
        }
        optimizer = resources.enter_context(pods["optimizer"].run(hosts, tmp_path))

        with Client(optimizer.address, tls_ca=Path(authority.ca), token=TOKEN) as client:
            check_a_job_is_solved(client, cases)
        for name, server in {**servers, "optimizer": optimizer}.items():
            for kind in ("startupProbe", "livenessProbe", "readinessProbe"):
                eventually(lambda: probe(pods[name], server, kind))  # noqa: B023

        database.kill()
        eventually(lambda: not probe(pods["optimizer"], optimizer, "readinessProbe"))
        assert probe(pods["optimizer"], optimizer, "livenessProbe")
