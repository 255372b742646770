"""The README's first screen shows what `make run` prints."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_make_run_prints_the_sample_in_the_readme(denox):
    fleet = re.search(r"\nrun: .*\n\t\S*denox solve (\S+)", (ROOT / "Makefile").read_text())[1]
    sample = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    result = denox("solve", ROOT / fleet)
    assert result.status == 0 and "warning" not in result.err
    assert "Limits that the current plan breaks" not in result.out
    for passage in sample.split("..."):
        assert " ".join(passage.split()) in " ".join(result.out.split())
