"""A row that is added to the table of limits is diagnosed and explained with no other change.

The kernel must enforce the limit, so the row describes a field that it already obeys and that the
table leaves out: `min_nox_lb_per_mmbtu`, which caps removal.
"""

import pytest

from denox.files import read_fleet
from denox.model import limits
from denox.model.limits.plant import PlantLimit
from denox.model.limits.relaxation import Holder, Relaxation
from denox.v1 import fleet_pb2, plan_pb2
from tests import oracle
from tests.optimizer.analyses.diagnosis.changes import smallest_changes

LOWEST_OUTLET = PlantLimit(
    "LIMIT_SLOT",  # a real limit would have an id of its own in the API
    lambda plant, outcome: None,
    True,
    "lb/MMBtu",
    4,
    "",
    Relaxation(
        (Holder.PLANT,),
        ("min_nox_lb_per_mmbtu",),
        "must aim for {}, below its lowest outlet of {}",
    ),
)


@pytest.fixture
def fleet(cases, monkeypatch):
    monkeypatch.setattr(limits, "PLANT_LIMITS", (*limits.PLANT_LIMITS, LOWEST_OUTLET))
    fleet = read_fleet(cases / "two-outages")
    plant = fleet.plants[0]
    plant.ClearField("inlet_nox_lb_per_h")
    plant.heat_rate_btu_per_kwh, plant.inlet_nox_lb_per_mmbtu = 10_000, 0.5
    plant.min_removal_pct, plant.min_avg_removal_pct = 60, 0
    plant.min_nox_lb_per_mmbtu = 0.25  # it aims for 50 % at most
    return fleet


def test_a_diagnosis_relaxes_the_new_limit_by_the_least_that_gives_a_plan(embedded, fleet):
    (obstacle,) = smallest_changes(embedded, fleet)
    assert (obstacle.limit, obstacle.field) == (plan_pb2.LIMIT_SLOT, "min_nox_lb_per_mmbtu")
    assert obstacle.proposed == pytest.approx(0.5 * (1 - 0.6), abs=5e-4)
    assert "below its lowest outlet of 0.25 lb/MMBtu. Lower min_nox_lb" in obstacle.message


def test_an_explanation_gives_the_gain_without_the_new_limit(embedded, fleet):
    fleet.settings.objective = fleet_pb2.OBJECTIVE_MAX_REMOVAL
    fleet.plants[0].min_nox_lb_per_mmbtu = 0.175
    (reason,) = embedded.explain(fleet).plants
    with_it = oracle.best_plan(fleet).value
    fleet.plants[0].ClearField("min_nox_lb_per_mmbtu")
    (gain,) = (gain.gain for gain in reason.gains if gain.limit == reason.driver)
    assert reason.driver == plan_pb2.LIMIT_SLOT
    assert gain == pytest.approx(oracle.best_plan(fleet).value - with_it, rel=1e-6)
