"""denox fit."""

import json
import math

import pytest

from denox.files import read_fleet


@pytest.fixture
def measured(folder):
    rows = [f"1,4,{age},{40 * math.exp(-age / 30_000)},lab\n" for age in range(0, 6000, 1000)]
    rows[3] = "1,4,3000,3.6,smudged\n"
    (folder / "samples.csv").write_text("plant,layer,age_hours,k_m_per_h,remark\n" + "".join(rows))
    (folder / "readings.csv").write_text("plant,date,removal_pct,slip_ppm\n1,2009-11-01,78,2\n")
    return folder


def test_it_shows_the_fit_and_writes_a_fleet_that_a_second_fit_leaves_alone(
    denox, measured, where, tmp_path
):
    once, twice = tmp_path / "once", tmp_path / "twice"
    done = denox("fit", measured, "--out", once, *where)
    assert done.status == 0 and "95 % interval" in done.out and "outlier, left out" in done.out
    assert read_fleet(once).plants[0].slots[3].decay_hours == pytest.approx(30_000)
    assert "3.6,smudged" in (once / "samples.csv").read_text()
    answer = json.loads(denox("fit", once, "--out", twice, "--json", *where).out)
    factor = answer["plants"][0]["rp_factor"]
    assert factor["given"] == factor["value"] != 1
    assert all((twice / file.name).read_bytes() == file.read_bytes() for file in once.iterdir())


def test_a_fleet_without_measurements_is_refused(denox, folder, tmp_path):
    done = denox("fit", folder, "--out", tmp_path / "out")
    assert done.status == 2 and "samples.csv" in done.err and not (tmp_path / "out").exists()


def test_a_labs_sheet_of_k_per_k0_with_a_low_newest_sample_gets_a_warning(denox, folder):
    (folder / "samples.csv").write_text(
        "plant,layer,age_hours,K/K0,pulled_catalyst,exclude\n"
        "1,4,20000,0.53,Regen,\n1,4,1000,0.2,,yes\n1,4,2000,0.95,,\n1,4,5000,0.6,,\n"
    )
    lines = denox("fit", folder).out.splitlines()
    assert "Low, and counted in the fit: 1 newest measurement." in lines
    remarks = [line.partition("%")[2].strip() for line in lines if "K/K0" in line]
    assert remarks == ["pulled layer of regen", "excluded", "", "low, and counted"]


def test_the_fitted_fleet_keeps_its_stock(embedded, measured):
    fleet = read_fleet(measured)
    fleet.catalysts[0].leaves = fleet.catalysts[1].uses = "used"
    fleet.plants.append(fleet.plants[0])
    fleet.plants[1].plant, fleet.plants[1].module = "2", "A"
    fleet.plants[0].stock.add(item="used", sets=1)
    fleet.stock.add(module="A", item="used", sets=2, from_date="2011-01-01")
    fitted = embedded.fit(fleet).fleet
    assert fitted.plants[1].rp_factor != 1 and fitted.plants[1].module == "A"
    assert (fitted.stock, fitted.catalysts) == (fleet.stock, fleet.catalysts)
    assert fitted.plants[0].stock == fleet.plants[0].stock
