import json
import re
from importlib.resources import files
from urllib.parse import urlsplit

import jsonschema
import pytest

from denox.rpc.security.secret_files import SecurityError
from tests.deploy.compose import COMPOSE, SERVICES, environment_of
from tests.deploy.containers import (
    DEPLOY,
    IMAGE,
    check_options,
    read_yaml,
)

OURS = ["simulator", "generator", "optimizer"]


def test_the_compose_file_meets_the_compose_schema():
    schema = files("check_jsonschema.builtin_schemas") / "vendor" / "compose-spec.json"
    jsonschema.validate(COMPOSE, json.loads(schema.read_text()))


def test_ports_are_published_on_loopback_and_not_for_what_scales():
    published = {name: each["ports"] for name, each in SERVICES.items() if "ports" in each}
    assert set(published) == {"optimizer", "prometheus", "grafana"}
    assert all(port.startswith("127.0.0.1:") for ports in published.values() for port in ports)
    assert published["optimizer"][0].endswith(f":{IMAGE.port('listen')}")


def test_every_password_must_be_given_by_the_operator():
    environments = [service.get("environment", {}) for service in SERVICES.values()]
    passwords = [each[name] for each in environments for name in each if "PASSWORD" in name]
    assert len(passwords) == 3
    assert all(re.fullmatch(r"\$\{\w+:\?.+\}", password) for password in passwords)
    store = urlsplit(environment_of("optimizer")["DENOX_STORE"])
    assert (store.username, store.password) == (environment_of("postgres")["POSTGRES_USER"], None)


def test_grafana_is_given_the_dashboard_and_the_projects_prometheus():
    mounts = [volume.split(":") for volume in SERVICES["grafana"]["volumes"]]
    folders = {inside: DEPLOY / outside for outside, inside, *_ in mounts if "/" in outside}
    (sources,) = folders["/etc/grafana/provisioning/datasources"].iterdir()
    (providers,) = folders["/etc/grafana/provisioning/dashboards"].iterdir()
    url = urlsplit(read_yaml(sources)["datasources"][0]["url"])
    assert f"--web.listen-address=0.0.0.0:{url.port}" in SERVICES[url.hostname]["command"]
    dashboards = read_yaml(providers)["providers"][0]["options"]["path"]
    assert (folders[dashboards] / "denox.json").is_file()


@pytest.mark.parametrize("service", OURS)
def test_each_variable_is_an_option_and_they_allow_a_start(service):
    assert check_options(SERVICES[service]["command"], environment_of(service), {}).insecure


def test_the_bare_image_is_not_root_and_refuses_to_serve_unprotected():
    assert IMAGE.last["USER"] == "10001:10001"
    with pytest.raises(SecurityError, match="--insecure"):
        check_options(json.loads(IMAGE.last["CMD"]), {}, {})
