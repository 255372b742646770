import pytest

from benchmarks.methods import print_table


@pytest.mark.benchmark
def test_the_table_has_a_row_for_a_solve_and_for_a_refusal(cases, tmp_path, capsys):
    assert print_table("One plant", cases / "one-plant", ["pricing"], 60)
    assert print_table("No fleet", tmp_path, ["sgo"], 60)
    printed = capsys.readouterr().out
    assert "| `pricing` | OPTIMAL | $11,998,713 |" in printed
    assert "| `sgo` | refused |" in printed and "- `sgo` refused: " in printed
