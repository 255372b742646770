"""Plans whose plants have taken each other's outages."""

import pytest

from denox.client import Client
from denox.files import (
    apply_plan,
    left_behind,
    load_fleet,
    move_notes,
    outage_moves,
    read_fleet,
    write_fleet,
)
from tests.oracle.fleets import random_pooled_fleet

# The horizon is 2010 to 2014. Plant 1 takes the first and the last of plant 2's outages.
OUTAGES = """start_date,end_date,plant,action,layer,remark
2009-12-01,2009-12-25,1,,,before
2012-03-01,2012-03-10,1,,,unwanted
2015-01-02,2015-01-08,1,,,covered
2015-01-10,2015-02-01,1,CHANGEnew,4,after
2009-12-20,2010-01-05,2,,,first
2012-05-01,2012-05-10,2,,,kept
2014-12-25,2015-01-15,2,,,last
"""


@pytest.fixture
def loaded(folder):
    for name in ("plants.csv", "layers.csv"):
        header, *rows = (folder / name).read_text().splitlines()
        (folder / name).write_text("\n".join([header, *rows, *("2" + row[1:] for row in rows)]))
    (folder / "outages.csv").write_text(OUTAGES)
    return load_fleet(folder)


@pytest.fixture
def plan(loaded, folder):
    swapped = load_fleet(folder).fleet
    first, kept, last = loaded.fleet.plants[1].outages
    for plant, outages in zip(swapped.plants, ([first, last], [kept]), strict=True):
        del plant.outages[:]
        plant.outages.extend(outages)
    swapped.plants[0].outages[1].work.add(action="ACTION_ADD", layer=1, catalyst="new")
    with Client() as client:
        return client.evaluate(swapped).plan


def test_outages_and_notes_go_to_their_new_plant_and_evaluate_the_same(loaded, plan, tmp_path):
    notes = move_notes(loaded.notes, loaded.fleet, plan)
    write_fleet(apply_plan(loaded.fleet, plan), tmp_path / "out", notes=notes)
    assert (tmp_path / "out/outages.csv").read_text().splitlines()[1:] == [
        "2009-12-01,2009-12-20,1,,,,before",
        "2009-12-20,2010-01-05,1,,,,first",
        "2014-12-25,2015-01-15,1,ADDnew,1,,last",
        "2015-01-15,2015-02-01,1,CHANGEnew,4,,after",
        "2012-05-01,2012-05-10,2,,,,kept",
    ]
    with Client() as client:
        assert client.evaluate(load_fleet(tmp_path / "out").fleet).plan == plan


def test_what_has_no_place_in_the_new_folder_is_named(loaded, plan):
    told = "\n".join(left_behind(loaded.notes, loaded.fleet, plan))
    assert '"unwanted"' in told and '"covered"' in told and '"kept"' not in told
    assert "2015-01-10 to 2015-02-01 is cut to 2015-01-15 to 2015-02-01" in told
    assert "2015-01-02 to 2015-01-08 is left out" in told


def test_solved_pooled_plans_read_back_with_the_same_figures(tmp_path):
    moves = []
    with Client() as client:
        for seed in range(3, 6):
            fleet = random_pooled_fleet(seed)
            plan = client.solve(fleet, gap=1e-3).plan
            write_fleet(apply_plan(fleet, plan), tmp_path / str(seed))
            assert client.evaluate(read_fleet(tmp_path / str(seed))).plan == plan
            moves += outage_moves(fleet, plan)
    assert any(move.new_plant for move in moves)
