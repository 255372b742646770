"""What a proof covers: the curves, the setpoint levels, and what holds after the horizon."""

from denox.report.view.words import counted, in_words
from denox.v1.fleet_pb2 import Fleet
from denox.v1.solve_pb2 import STATUS_INFEASIBLE, CurveUse, ProofScope, SolveResponse

_STAND_INS = "The removal curves are stand-ins, and have not been checked against a real reactor."


def scope_words(response: SolveResponse) -> list[str]:
    """Two phrases to follow "the proof covers". There are none if nothing was proven."""
    is_proven = response.HasField("bound") or response.status == STATUS_INFEASIBLE
    if not (is_proven and response.HasField("scope")):
        return []
    return covered(response.scope)


def covered(scope: ProofScope) -> list[str]:
    levels = counted(scope.setpoint_levels, "setpoint level")
    return [_curves(scope), f"{levels}, over {_end_rule(scope)}"]


def curve_caveat(fleet: Fleet) -> str:
    """How far the built-in curves can be trusted. Empty if every plant has a vendor's table."""
    tables = {table.curve for table in fleet.curves}
    built_in = [plant for plant in fleet.plants if plant.curve not in tables]
    scaled = sum(plant.HasField("design_removal_pct") for plant in built_in)
    unchecked = len(built_in) - scaled
    if unchecked == len(fleet.plants):
        return _STAND_INS
    sentences = []
    if scaled:
        sentences.append(
            f"At {counted(scaled, 'plant')}, a built-in curve is scaled to the vendor's design "
            "point. At other conditions it is an estimate."
        )
    if unchecked:
        sentences.append(
            f"At {counted(unchecked, 'plant')}, the curve is a stand-in that has not been checked "
            "against a real reactor."
        )
    return " ".join(sentences)


def _curves(scope: ProofScope) -> str:
    plants = sum(use.plants for use in scope.curves)
    names = [_built_in(use, plants) for use in scope.curves if not use.is_table]
    if tables := [use.curve for use in scope.curves if use.is_table]:
        names.append(f"{len(tables):,} vendors' tables" if tables[1:] else "a vendor's table")
    return in_words(names)


def _built_in(use: CurveUse, plants: int) -> str:
    name = f"the {use.curve.replace('_', '-')} curve"
    if not use.with_design_point:
        return name
    where = f" at {use.with_design_point:,} of {plants:,} plants" * (use.with_design_point < plants)
    return f"{name} (scaled to the vendor's design point{where})"


def _end_rule(scope: ProofScope) -> str:
    parts = ["the horizon"]
    if scope.lookahead_years:
        parts.append(f"a tail of {counted(scope.lookahead_years, 'year')}")
    if days := scope.reserve_days:
        parts.append(f"a reserve of {days:,.6g} day{'s' * (days != 1)}")
    return in_words(parts) + ", with no tail" * (not scope.lookahead_years)
