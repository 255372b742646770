"""How a plant operates over the horizon: its setpoints as numbers, its slip, NOx and layers."""

from denox.model.limits.outcome import Outcome
from denox.simulator.events.history import History


def operating_figures(history: History, outcome: Outcome) -> dict[str, float]:
    """The figures by their names in PlantPlan. Each extreme lies at the end of a span."""
    plant, totals = history.plant, outcome.horizon
    usual, in_season = (plant.mode(name, plant.usual.loads) for name in history.setpoints)
    ends = [end for end in outcome.ends if not end.in_tail]
    outlet = (1 - totals.average_removal) * totals.inlet / totals.heat
    figures = {
        "target_pct": _pct(usual.target),
        "slip_limit_ppm": usual.slip_limit_ppm,
        "season_target_pct": _pct(in_season.target),
        "season_slip_limit_ppm": in_season.slip_limit_ppm,
        "highest_slip_ppm": max([end.slip for end in ends]) * plant.inlet_ppm,
        "avg_outlet_nox_ppm": outlet * plant.inlet_ppm,
    }
    if inlet := plant.inlet_lb_per_mmbtu:
        figures["avg_nox_lb_per_mmbtu"] = outlet * inlet
        figures["highest_nox_lb_per_mmbtu"] = max([end.outlet for end in ends]) * inlet
    for of, values in outcome.properties.items():
        word, extreme = ("lowest", min) if of.decays else ("highest", max)
        figures[f"{word}_{of.name}"] = extreme(values[: len(ends)])
    return figures


def _pct(share: float) -> float:
    """A target of 57 % must not come back as 56.99999999999999."""
    return round(100 * share, 12)
