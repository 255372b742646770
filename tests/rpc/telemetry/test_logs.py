import json
import subprocess
import sys

HOSTILE = 'a"}\n{"level": "forged\x1b[2J\u2028'
SCRIPT = f"""
import logging, threading, warnings
from denox.rpc.telemetry import logs
logs.configure("toy")
log = logging.getLogger("denox.toy")
logs.set_process_job("outer")
with logs.job("inner"):
    log.info("%s", {HOSTILE!r})
warnings.warn("old")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start()
thread.join()
raise OSError("postgresql://me:s3c" + "ret@1@db/jobs?password=s3c" + "ret")
"""


def test_whatever_a_process_logs_is_one_json_line_with_no_password():
    stderr = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True).stderr
    text, warning, thread, crash = map(json.loads, stderr.splitlines())
    assert text.pop("time").endswith("Z")
    assert text == {"level": "info", "service": "toy", "message": HOSTILE, "job_id": "inner"}
    assert (warning["level"], warning["job_id"]) == ("warning", "outer")
    assert "ZeroDivisionError" in thread["traceback"]
    assert crash["traceback"].endswith("OSError: postgresql://me:***@db/jobs?password=***")
    assert stderr.isascii()
