import subprocess

import pytest

from tests.deploy.containers import DEPLOY, ROOT, read_yaml
from tests.deploy.monitoring.prometheus import needs_prometheus


@needs_prometheus
@pytest.mark.parametrize(
    "command", ["test rules alerts_test.yml", "check config local.yml compose.yml kubernetes.yml"]
)
def test_promtool_passes(command):
    words, folder = ["promtool", *command.split()], DEPLOY / "prometheus"
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr


def test_every_alert_is_seen_to_fire_and_to_keep_quiet_and_has_advice():
    alerts = {rule["alert"] for rule in read_yaml("prometheus/alerts.yml")["groups"][0]["rules"]}
    tests = read_yaml("prometheus/alerts_test.yml")["tests"]
    checks = [check for test in tests for check in test["alert_rule_test"]]
    assert {check["alertname"] for check in checks if "exp_alerts" in check} == alerts
    assert {check["alertname"] for check in checks if "exp_alerts" not in check} == alerts
    advice = (ROOT / "docs/operations/servers.md").read_text()
    assert [alert for alert in alerts if f"| `{alert}` |" not in advice] == []
