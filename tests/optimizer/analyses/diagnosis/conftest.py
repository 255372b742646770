import pytest

from denox.files import read_fleet
from denox.v1 import fleet_pb2


@pytest.fixture
def fleet(cases):
    """One plant that holds its floor if it adds a layer on 2012-10-01. It has no average."""
    fleet = read_fleet(cases / "late-outage")
    plant, fleet.settings.policy = fleet.plants[0], fleet_pb2.POLICY_FIXED_NOX
    del fleet.catalysts[1:], plant.outages[1:]
    plant.outages.add(start_date="2012-10-01", end_date="2012-10-11")
    for field in ("min_avg_removal_pct", "inlet_nox_lb_per_h"):
        plant.ClearField(field)
    plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu = 10_000, 0.5
    catalyst, fleet.settings.reserve_days = fleet.catalysts[0], 0
    catalyst.so2_conversion_pct, catalyst.pressure_drop_pa, catalyst.hg_potential = 0.1, 200, 0.5
    return fleet
