import math
import re
import subprocess

import highspy
import pytest

from denox.optimizer.mip import Program, model_text
from denox.optimizer.mip.pulp_adapter import cbc_executable

NAMES = ["edge_1", "a b", "a:b", "", "9 Kingston", "End", "e1", "Süd\nEnd", "x" * 300, "x3", "inf"]


@pytest.fixture(params=["lp", "mps"])
def model(request, tmp_path):
    """At costs 1 to 11, the three cheapest items cost 6, and 7 of the last variable earn 7."""
    program = Program()
    items = [program.add_variable(1 + at, name=name) for at, name in enumerate(NAMES)]
    for name in NAMES:
        program.add_row(items, [1] * len(items), ">=", 2.5, name=name)
    program.add_row([program.add_variable(-1, upper=math.inf)], [2], "<=", 15)
    program.add_row([], [], "<=", 1)
    path = tmp_path / f"model.{request.param}"
    path.write_text(model_text(program, request.param))
    return path


def test_highs_reads_the_same_model_whatever_its_names(model):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(model)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(-1)
    assert {"edge_1", "a_b", "a_b_2", "x_9_Kingston"} <= set(highs.getLp().col_names_)


def test_cbc_reads_the_same_model_whatever_its_names(model):
    log = subprocess.check_output([cbc_executable(), model.name, "-solve"], cwd=model.parent)
    assert re.search(rb"Objective value:\s+-1\.0+\s", log)
