"""Several fleets written as one result."""

from pathlib import Path

import pytest

from denox.files import FleetFileError, read_fleet
from denox.files.write.writer import write_fleets


@pytest.fixture
def write(folder, tmp_path):
    def write(names, overwrite=True):
        fleets = dict.fromkeys(names, (read_fleet(folder), None))
        write_fleets(fleets, tmp_path / "out", overwrite=overwrite, name_pattern=r"p\d")

    write(["p1", "p2", "p3"], overwrite=False)
    return write


def contents(folder):
    return {path: path.is_file() and path.stat().st_ino for path in folder.rglob("*")}


def test_a_new_set_replaces_the_whole_old_one_and_nothing_else(write, tmp_path):
    out = tmp_path / "out"
    (out / "p3/mine.txt").write_text("mine")
    with pytest.raises(FleetFileError, match="p1, p2, p3"):
        write(["p4"], overwrite=False)
    write(["p1", "p4"])
    held = {path.name: len(list(path.iterdir())) for path in out.iterdir()}
    assert held == {"p1": 5, "p3": 1, "p4": 5}


@pytest.mark.parametrize("failing", [1, 8, 16, 25])
def test_a_failure_at_any_move_leaves_the_old_set(write, tmp_path, monkeypatch, failing):
    before, moves, rename = contents(tmp_path), [], Path.rename

    def fail_once(source, target):
        moves.append(source)
        if len(moves) == failing:
            raise OSError(5, "Input/output error")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", fail_once)
    with pytest.raises(OSError, match="Input/output"):
        write(["p1", "p4"])
    assert contents(tmp_path) == before


def test_a_link_in_place_of_a_folder_is_not_followed(write, folder, tmp_path):
    (tmp_path / "out/p9").symlink_to(folder)
    with pytest.raises(FleetFileError, match="p9"):
        write(["p1"])
    assert (folder / "plants.csv").exists()


def test_a_set_of_single_files_replaces_the_old_set_and_nothing_else(folder, tmp_path):
    fleet, out = read_fleet(folder), tmp_path / "fleet" / "a+b.json"
    (folder / "a+b-mine.json").write_text("mine")
    write_fleets(dict.fromkeys(["p1", "p2"], (fleet, None)), out, name_pattern=r"p\d")
    with pytest.raises(FleetFileError, match=r"a\+b-p1.json: It exists already"):
        write_fleets({"p3": (fleet, None)}, out, name_pattern=r"p\d")
    write_fleets({"p3": (fleet, None)}, out, overwrite=True, name_pattern=r"p\d")
    assert {path.name for path in folder.glob("a+b*")} == {"a+b-mine.json", "a+b-p3.json"}
    assert read_fleet(folder / "a+b-p3.json") == read_fleet(folder) == fleet
