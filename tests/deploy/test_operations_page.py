import re

import pytest

from denox.cli.options.parser import Parser
from denox.cli.options.serve import add_options
from tests.deploy.containers import ROOT


@pytest.mark.parametrize("service", ["simulator", "generator", "optimizer", "all"])
def test_the_operators_page_has_every_option_in_a_table(service):
    parser = Parser()
    add_options(parser, service)
    lines = (ROOT / "docs/operations/servers.md").read_text().splitlines()
    first_cells = " ".join(line.split("|")[1] for line in lines if line.startswith("|"))
    flags = set(re.findall(r"--[a-z-]+", parser.format_usage()))
    assert "--listen" in flags
    assert flags - set(re.findall(r"--[a-z-]+", first_cells)) == set()
