"""The pessimistic copies of a plant, which guide a solve for a confidence."""

import pytest

from denox.files import read_fleet
from denox.optimizer.analyses.risk.margins import with_margin
from tests import oracle
from tests.optimizer.analyses.risk.scenarios import with_spreads


@pytest.mark.parametrize("spreads", [(0, 5, 0), (0, 0, 14)], ids=["hours", "delays"])
@pytest.mark.parametrize(
    ("index", "figure", "field", "broken"),
    [
        (1, "hg_oxidation_pct", "min_hg_oxidation_pct", "HG_OXIDATION"),
        (2, "pressure_drop_pa", "max_pressure_drop_pa", "PRESSURE_DROP"),
    ],
)
def test_a_margin_rules_out_work_that_only_just_meets_a_layer_limit(
    cases, spreads, index, figure, field, broken
):
    fleet = with_spreads(read_fleet(cases / "real-chemistry"), *spreads)
    plant = fleet.plants[index]
    setattr(plant, field, getattr(oracle.score_plant(fleet, plant).worst, figure))
    assert broken not in oracle.score_plant(fleet, with_margin(fleet, index, 0)).violations
    assert broken in oracle.score_plant(fleet, with_margin(fleet, index, 0.1)).violations
