import csv
import os
import random
from pathlib import Path

import pytest

from denox.files import FleetFileError, apply_plan, load_fleet, read_fleet, write_fleet
from denox.files.write.destination import check_destination
from denox.v1 import fleet_pb2, plan_pb2

# Folders like this are on users' disks. Every release must read it, so never edit it.
FIRST_FORMAT = {
    "plants.csv": "plant,capacity_mw,flue_gas_nm3_per_h,inlet_nox_ppm,slip_ppm,max_slip_ppm,"
    "min_avg_removal_pct,max_removal_pct,curve,setpoint\n"
    "'=A,750,2325000,260,2,4,75,85,first_order,high\n",
    "layers.csv": "plant,layer,volume_m3,area_m2_per_m3,k0_m_per_h,decay_hours,catalyst,age_hours\n"
    "'=A,1,268.8,400,40,46000,new,0\n",
    "outages.csv": "start_date,end_date,plant,action,layer,locked\n"
    "2010-03-15,2010-03-29,'=A,CHANGEnew,1,yes\n",
    "catalysts.csv": "catalyst,activity_pct,life_pct,price_usd_per_m3\nnew,100,100,5300\n",
    "settings.csv": "name,value\nhorizon_start,2010-01-01\nhorizon_end,2015-01-01\n"
    "objective,max_rp\nmax_layers_per_outage,0\nbudget_usd,1e+16\n",
}


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def plan_of(fleet, *outages):
    part = plan_pb2.PlantPlan(plant=fleet.plants[0].plant, setpoint="high", outages=outages)
    return plan_pb2.Plan(plants=[part])


def test_a_folder_in_the_first_format_is_read_and_written_again_unchanged(tmp_path):
    for name, text in FIRST_FORMAT.items():
        (tmp_path / name).write_text(text)
    fleet = read_fleet(tmp_path)
    assert (fleet.plants[0].plant, fleet.plants[0].outages[0].locked) == ("=A", True)
    write_fleet(fleet, tmp_path / "out")
    assert contents(tmp_path / "out") == {name: t.encode() for name, t in FIRST_FORMAT.items()}


@pytest.mark.parametrize("case", ["awkward", "broken", "edges", "six-plant"])
def test_a_written_fleet_reads_back_the_same(cases, tmp_path, case):
    fleet = read_fleet(cases / case)
    write_fleet(fleet, tmp_path / "new folder" / "plan")
    assert read_fleet(tmp_path / "new folder" / "plan") == fleet


def test_floats_read_back_exactly(folder, tmp_path):
    fleet, rng = read_fleet(folder), random.Random(2)
    for layer in range(5, 300):
        fleet.plants[0].slots.add(layer=layer, volume_m3=rng.random() * 10 ** rng.randint(-30, 30))
    write_fleet(fleet, tmp_path / "out")
    assert read_fleet(tmp_path / "out") == fleet


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-2+3", "@SUM(1)", "'=1", "'t", "a;=1", 'a,"b"', "a\rb\nc", "Łódź"]
)
def test_a_name_is_no_formula_and_reads_back_the_same(folder, tmp_path, name):
    fleet = read_fleet(folder)
    fleet.plants[0].plant = fleet.catalysts[0].catalyst = name
    fleet.plants[0].outages[0].work[0].catalyst = name
    write_fleet(fleet, tmp_path / "out")
    cells = [cell for path in (tmp_path / "out").iterdir() for row in rows(path) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert read_fleet(tmp_path / "out") == fleet


def test_a_name_that_would_not_read_back_is_refused(folder, tmp_path):
    fleet = read_fleet(folder)
    fleet.plants[0].plant = "A "
    with pytest.raises(FleetFileError, match="would not read back"):
        write_fleet(fleet, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_plan_replaces_work_and_setpoint_but_not_outages_outside_the_horizon(folder):
    fleet = read_fleet(folder)
    work = [fleet_pb2.Work(action=fleet_pb2.ACTION_CHANGE, layer=3, catalyst="new")]
    before = fleet.plants[0].outages.add(start_date="2009-12-01", end_date="2010-01-01", work=work)
    after = fleet.plants[0].outages.add(start_date="2015-01-01", end_date="2015-01-09", work=work)
    planned = fleet_pb2.Outage(start_date="2011-11-16", end_date="2011-11-24", work=work)
    (plant,) = apply_plan(fleet, plan_of(fleet, planned)).plants
    assert list(plant.outages) == [before, planned, after]
    assert plant.setpoint == "high"
    assert len(fleet.plants[0].outages) == 7


def test_an_empty_plan_cannot_be_applied(folder):
    with pytest.raises(ValueError, match="no plan"):
        apply_plan(read_fleet(folder), plan_pb2.Plan())


def test_the_users_own_columns_survive_a_new_plan(folder, tmp_path):
    (folder / "settings.csv").write_text(
        "name,source,value\nhorizon_start,,2010-01-01\nhorizon_end,,2015-01-01\nbudget_usd,ask,\n"
    )
    (folder / "outages.csv").write_text(
        "Note,start_date,end_date,plant,action,layer\n"
        "quote pending,2010-03-15,2010-03-29,1,ADDnew,2\n"
        "=ordered,2010-03-15,2010-03-29,1,ADDnew,1\n"
    )
    loaded = load_fleet(folder)
    outage = fleet_pb2.Outage(start_date="2010-03-15", end_date="2010-03-29")
    outage.work.add(action=fleet_pb2.ACTION_ADD, layer=1, catalyst="new")
    planned = apply_plan(loaded.fleet, plan_of(loaded.fleet, outage))
    write_fleet(planned, tmp_path / "out", notes=loaded.notes)
    assert [row[3:] for row in rows(tmp_path / "out" / "outages.csv")] == [
        ["action", "layer", "locked", "Note"],
        ["ADDnew", "1", "", "'=ordered"],
        ["", "", "", "quote pending"],
    ]
    assert rows(tmp_path / "out" / "settings.csv")[-1] == ["budget_usd", "", "ask"]
    assert load_fleet(tmp_path / "out").fleet == planned


def test_files_are_replaced_only_on_request_and_others_never(folder):
    (folder / "minutes.txt").write_text("mine")
    before, fleet = contents(folder), read_fleet(folder, {"budget_usd": 1})
    with pytest.raises(FleetFileError, match="already holds"):
        write_fleet(fleet, folder)
    assert contents(folder) == before
    write_fleet(fleet, folder, overwrite=True)
    assert read_fleet(folder) == fleet
    assert contents(folder).keys() == before.keys()
    assert (folder / "minutes.txt").read_text() == "mine"


@pytest.mark.parametrize("path", ["plants.csv", "plants.csv/out", "nested", "x" * 300])
def test_a_destination_that_cannot_take_the_files_is_refused_ahead(folder, path):
    (folder / "nested" / "layers.csv").mkdir(parents=True)
    with pytest.raises(FleetFileError):
        check_destination(folder / path, overwrite=True)


@pytest.mark.parametrize("failing_step", range(10))
def test_a_failure_while_replacing_leaves_the_old_files(folder, monkeypatch, failing_step):
    before, fleet = contents(folder), read_fleet(folder, {"budget_usd": 1})
    steps, rename = iter(range(100)), Path.rename

    def failing_rename(source, target):
        if next(steps) == failing_step:
            raise PermissionError("open in a spreadsheet")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing_rename)
    with pytest.raises(PermissionError):
        write_fleet(fleet, folder, overwrite=True)
    assert contents(folder) == before


def test_a_full_disk_leaves_no_folder(folder, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_fleet(read_fleet(folder), tmp_path / "out")
    assert list(tmp_path.iterdir()) == [folder]
