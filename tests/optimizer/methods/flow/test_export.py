import re
import subprocess

import grpc
import pytest

from denox.files import read_fleet
from denox.optimizer.mip.pulp_adapter import cbc_executable
from denox.v1.flow_pb2 import ExportRequest


def cbc_optimum(path):
    command = [cbc_executable(), path.name, "solve"]
    log = subprocess.run(
        command, cwd=path.parent, capture_output=True, text=True, check=True
    ).stdout
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


def highs_optimum(path):
    solver = pytest.importorskip("highspy").Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue()


@pytest.fixture
def fleet(cases):
    """Two plants with awkward names, whose cheapest plan breaks a fleet-wide limit."""
    fleet = read_fleet(cases / "two-outages", {"min_fleet_removal_pct": "78"})
    fleet.plants.append(fleet.plants[0])
    fleet.plants[0].plant, fleet.plants[1].plant = "Río 1: <= e5 \\ " + "x" * 150, "电厂"
    return fleet


@pytest.mark.parametrize("optimum", [cbc_optimum, highs_optimum])
@pytest.mark.parametrize("form", ["lp", "mps"])
def test_another_solver_finds_the_relaxed_bound(embedded, fleet, tmp_path, form, optimum):
    path = tmp_path / f"flow.{form}"
    path.write_text(embedded.export(fleet, format=form), "ascii")
    assert optimum(path) == pytest.approx(embedded.solve(fleet, method="relaxed").bound, 1e-7)


def test_the_exported_model_has_the_tail_in_its_objective(embedded, cases, tmp_path):
    fleet, path = read_fleet(cases / "real-tail"), tmp_path / "flow.lp"
    path.write_text(embedded.export(fleet), "ascii")
    best = embedded.solve(fleet).plan
    assert cbc_optimum(path) == pytest.approx(embedded.solve(fleet, method="relaxed").bound, 1e-7)
    assert best.cost_usd < cbc_optimum(path) < best.cost_usd + best.tail_usd


def test_names_tell_plant_slot_catalyst_and_dates(services, fleet):
    plain, with_row = (
        services.optimizer.Export(ExportRequest(fleet=fleet, average_rp=wanted)).model
        for wanted in (False, True)
    )
    assert "p2_layer1_c3_clean_20121110_end" in plain
    assert "fleet_removal:" in plain
    assert ("p2_average_rp:" in plain, "p2_average_rp:" in with_row) == (False, True)


def test_export_refuses_an_unknown_format_and_another_objective(services, cases):
    fleet = read_fleet(cases / "two-outages")
    cleanest = read_fleet(cases / "two-outages", {"objective": "max_removal"})
    for request, field in [
        (ExportRequest(fleet=fleet, format=9), "format"),
        (ExportRequest(fleet=cleanest), "fleet.settings.objective"),
    ]:
        with pytest.raises(grpc.RpcError) as refusal:
            services.optimizer.Export(request)
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
        assert field in refusal.value.details()
