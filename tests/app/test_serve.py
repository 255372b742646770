"""`denox serve`, as real processes with the real servicers."""

import json
from urllib.request import urlopen

import grpc
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from prometheus_client.parser import text_string_to_metric_families

from denox.rpc.addresses import parse_address
from tests.rpc.processes import denox, eventually, serve
from tests.rpc.toy import health_of


@pytest.fixture(scope="module")
def all_three():
    with serve("all", "--metrics", "127.0.0.1:0", "--threads", "1") as server:
        yield server


@pytest.mark.parametrize("name", ["Simulator", "Generator", "Optimizer"])
def test_each_service_has_health_and_reflection(servers, all_three, name):
    service = f"denox.v1.{name}Service"
    for address in (getattr(servers, name.lower()), all_three.address):
        with grpc.insecure_channel(address) as channel:
            eventually(lambda: health_of(channel, service) == "SERVING")
            reflected = ProtoReflectionDescriptorDatabase(channel)
            assert service in reflected.get_services()
            assert reflected.FindFileContainingSymbol(service).service[0].method


def test_a_solve_shows_in_the_metrics(all_three, cases):
    done = denox("solve", cases / "one-plant", "--json", "--server", all_three.address)
    assert json.loads(done.stdout)["status"].endswith("OPTIMAL")
    with urlopen(all_three.metrics_url) as page:
        families = text_string_to_metric_families(page.read().decode())
    samples = {sample.name: sample for family in families for sample in family.samples}
    assert samples["denox_solves_total"].value == 1
    assert samples["denox_solves_total"].labels == {"method": "pricing", "status": "optimal"}
    assert samples["grpc_server_handled_total"].labels["grpc_code"] == "OK"
    assert samples["denox_schedules_scored_total"].value > 0
    assert samples["denox_searches_total"].value > 0


@pytest.mark.parametrize("option", ["--listen", "--metrics", "--health"])
def test_a_port_in_use_is_named(all_three, option):
    done = denox("serve", "simulator", "--listen", "0", option, all_three.address)
    assert done.returncode == 1
    message = json.loads(done.stderr)["message"]
    assert message.endswith(f"on {all_three.address}: the port is in use")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("optimizer", "required: --simulator, --generator"),
        ("optimizer --simulator 127.0.0.1:0", "no server listens on port 0"),
        ("all --listen 127.0.0.1:65536", "is not HOST:PORT"),
        ("all --listen localhost", "is not HOST:PORT"),
        ("all --threads 0", "from 1 to 1024"),
        ("all --grace nan", "not a number of seconds"),
    ],
)
def test_a_bad_option_is_a_usage_error(words, cause):
    done = denox("serve", *words.split())
    assert done.returncode == 2
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("typed", "meant"), [("80", "127.0.0.1:80"), (":80", "127.0.0.1:80"), ("[::1]:80", "[::1]:80")]
)
def test_an_address_with_no_host_means_loopback(typed, meant):
    assert str(parse_address(typed)) == meant
