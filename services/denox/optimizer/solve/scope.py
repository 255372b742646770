"""The assumptions that a solve's proof rests on."""

from denox.api.convert.nox import level_count
from denox.api.convert.plants import curve_name
from denox.v1.fleet_pb2 import Fleet
from denox.v1.solve_pb2 import CurveUse, ProofScope


def proof_scope(fleet: Fleet) -> ProofScope:
    """The curves are listed in the order in which the plants first name them."""
    tables, uses = {table.curve for table in fleet.curves}, dict[str, CurveUse]()
    for plant in fleet.plants:
        if (name := curve_name(plant)) not in uses:
            uses[name] = CurveUse(curve=name, is_table=name in tables)
        uses[name].plants += 1
        uses[name].with_design_point += bool(plant.design_removal_pct) and name not in tables
    return ProofScope(
        curves=uses.values(),
        setpoint_levels=level_count(fleet.settings),
        lookahead_years=fleet.settings.lookahead_years,
        reserve_days=fleet.settings.reserve_days,
    )
