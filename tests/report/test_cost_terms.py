"""Reports take their cost terms from the model's table."""

import subprocess
import sys

# The reports are imported with another table, in which a field has a new label and a new place.
SCRIPT = """
import sys
from denox.client import Client
from denox.files import read_fleet
from denox.model import costs

real = costs.COST_TERMS
costs.COST_TERMS = (costs.CostTerm("fan_usd", "Sorbent"), *real[:2])
from denox.report import report_text
from denox.report.page import report_page
costs.COST_TERMS = real

fleet = read_fleet(sys.argv[1])
with Client() as client:
    response = client.evaluate(fleet)
    print(report_text(fleet, response), report_page(client, fleet, response))
"""


def run(script, *arguments):
    return subprocess.check_output([sys.executable, "-c", script, *arguments], encoding="utf-8")


def test_the_table_decides_the_terms_labels_and_fills_of_both_reports(cases):
    text, _, page = run(SCRIPT, cases / "one-plant").partition("<!DOCTYPE")
    assert "Sorbent" in text and "<th>Sorbent</th>" in page
    assert "Fan power" not in text + page and "Lost power" not in text + page
    assert page.partition('class="stack fill0"')[2].partition("</title>")[0].count("Sorbent") == 1


def test_the_reports_load_no_numpy():
    script = "import sys, denox.report.page, denox.report.text.plans; print('numpy' in sys.modules)"
    assert run(script) == "False\n"
