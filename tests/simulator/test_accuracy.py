"""The integrals of a run against their closed forms, in the event simulator and the kernel."""

import math

import numpy as np
import pytest

from denox.files import read_fleet
from denox.v1.schedule_pb2 import ScheduleBatch
from denox.v1.simulator_pb2 import ScoreRequest, SimulateRequest


@pytest.mark.parametrize("rate_pct", [0, 60])
@pytest.mark.parametrize("decays", [1e-3, 0.1, 0.399, 0.401, 0.79, 1.19, 3, 25])
def test_rp_and_reagent_are_exact_to_ten_digits(services, cases, decays, rate_pct):
    """RP is so low that decay and discounting alone set the number of panels."""
    fleet = read_fleet(cases / "one-plant")
    plant, days = fleet.plants[0], 1826
    del plant.outages[:], plant.slots[:3]
    slot, hours = plant.slots[0], days * 24 * 0.9
    slot.installed, slot.k0_m_per_h, slot.blockage_pct_per_1000h = "2010-01-01", 2, 0
    slot.decay_hours = hours / decays
    fleet.settings.discount_rate_pct = rate_pct
    planned = services.simulator.Simulate(SimulateRequest(fleet=fleet)).plan.plants[0]
    request = ScoreRequest(fleet=fleet, batches=[ScheduleBatch(setpoints=[0], work_counts=[0])])
    (scores,) = services.simulator.Score(request).scores

    fresh, discounting = 2 * 268.8 * 400 / 2_325_000, math.log1p(rate_pct / 100) * days / 365.25
    mean_rp = fresh * -np.expm1(-decays) / decays
    assert [planned.avg_rp, *scores.avg_rp] == pytest.approx([mean_rp] * 2, rel=1e-10)
    limit = 4 / 260  # the target is never reached, so slip stays here
    nodes, weights = np.polynomial.legendre.leggauss(200)
    shares = (nodes + 1) / 2
    left = np.exp(-2 * fresh * np.exp(-decays * shares))
    used = limit * (1 - left) / (left + limit) + limit
    paid = weights / 2 @ (used * np.exp(-discounting * shares))
    usd = planned.nox_inlet_tons * 17.031 / 46.0055 * 600 * paid
    assert [planned.reagent_usd, *scores.reagent_usd] == pytest.approx([usd] * 2, rel=1e-10)
