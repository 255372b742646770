"""What a response says that its proof covers."""

from denox.files import read_fleet
from denox.v1.solve_pb2 import CurveUse, ProofScope
from tests import oracle


def test_the_scope_counts_the_plants_on_each_curve_and_gives_the_end_rule(embedded, cases):
    fleet = read_fleet(cases / "late-outage")
    plain = CurveUse(curve="harmonic", plants=1)
    assert embedded.solve(fleet).scope == ProofScope(
        curves=[plain], setpoint_levels=2, reserve_days=240
    )

    fleet = oracle.random_real_fleet(0, ["tables"], (), plants=3, bind=False)
    fleet.settings.setpoint_levels, fleet.settings.lookahead_years = 3, 1
    fleet.settings.reserve_days, table = 30, fleet.curves[0].curve
    for plant, curve in zip(fleet.plants, ("first_order", table, "first_order"), strict=True):
        plant.curve = curve
    for plant in fleet.plants[:2]:  # a vendor's table is never scaled
        plant.design_removal_pct, plant.design_rp = 80, 3
    curves = [
        CurveUse(curve="first_order", plants=2, with_design_point=1),
        CurveUse(curve=table, is_table=True, plants=1),
    ]
    assert embedded.solve(fleet).scope == ProofScope(
        curves=curves, setpoint_levels=3, lookahead_years=1, reserve_days=30
    )
