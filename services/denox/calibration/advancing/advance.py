"""Roll a fleet forward: simulate the elapsed days, move the horizon, and reduce each limit."""

import math
from datetime import date

from denox.api.convert.fleets import with_plants
from denox.api.convert.plants import read_plants
from denox.api.convert.pool import is_pooled
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.requests import fleet_problems
from denox.calibration.advancing import limits
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.advancing.past import ElapsedTotals, Simulate
from denox.calibration.advancing.periods import advance_periods
from denox.calibration.advancing.plants import advance_outages, age_layers
from denox.calibration.history import LayerHistory
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.v1.advance_pb2 import AdvanceRequest, AdvanceResponse
from denox.v1.fleet_pb2 import Plant


def advance(request: AdvanceRequest, simulate: Simulate, deadline: Deadline) -> AdvanceResponse:
    """`simulate` returns the event simulator's figures for the plan that a fleet holds."""
    return _Advance(request, simulate).run(deadline)


class _Advance:
    def __init__(self, request: AdvanceRequest, simulate: Simulate) -> None:
        self._request, self._simulate, self._old = request, simulate, request.fleet
        self._histories = [LayerHistory(plant) for plant in read_plants(self._old)]
        settings = self._histories[0].plant.settings
        self._start, self._to = settings.horizon_start, date.fromisoformat(request.to_date)
        self._day = (self._to - self._start).days
        self._growth = math.exp(settings.discount_per_day * self._day)
        self._past = ElapsedTotals(self._old, self._histories, self._day, simulate)
        self._response = AdvanceResponse(fleet=self._old, spent_usd=self._past.total("cost_usd"))
        self._fleet, self._log = self._response.fleet, ChangeLog(self._response)

    def run(self, deadline: Deadline) -> AdvanceResponse:
        response = self._response
        response.undiscounted_spent_usd = self._undiscounted_spent_usd()
        response.warnings.extend(f"Before {self._to}: {words}" for words in self._past.violations)
        self._move_horizon()
        self._carry_fleet_limits()
        self._advance_plants(deadline)
        self._require_valid()
        self._carry_removal_limits()
        order = {plant.plant: at for at, plant in enumerate(self._old.plants)}
        response.changes.sort(key=lambda change: order.get(change.plant, -1))
        return response

    def _undiscounted_spent_usd(self) -> float:
        if not self._old.settings.discount_rate_pct:
            return self._response.spent_usd
        undiscounted = with_plants(self._old, self._old.plants)
        undiscounted.settings.discount_rate_pct = 0
        return ElapsedTotals(undiscounted, self._histories, self._day, self._simulate).total(
            "cost_usd"
        )

    def _move_horizon(self) -> None:
        settings, log, end = self._fleet.settings, self._log, self._request.horizon_end
        settings.horizon_start = self._request.to_date
        log.change(f"horizon_start goes from {self._start} to {self._to}.")
        if settings.discount_rate_pct:
            log.change(
                f"Dollars are now discounted to {self._to}, which multiplies those to come by "
                f"{shown(self._growth)}. Prices stay."
            )
        if is_pooled(self._fleet):
            log.change("Under pooled outages, each plant's next outage now stays its own.")
        if end and end != settings.horizon_end:
            log.change(f"horizon_end goes from {settings.horizon_end} to {end}.")
            settings.horizon_end = end
            self._warn_of_moved_end()

    def _warn_of_moved_end(self) -> None:
        old, settings = self._old.settings, self._fleet.settings
        sized = [name for name in ("budget_usd", "min_generation_mwh") if getattr(old, name)]
        sized += ["max_cost_usd"] if any(plant.max_cost_usd for plant in self._old.plants) else []
        if sized:
            self._log.warn(f"Review {', '.join(sized)}: set for a horizon to {old.horizon_end}.")
        if settings.horizon_end > old.horizon_end:
            self._log.warn(
                f"List the outages from {old.horizon_end} to {settings.horizon_end}, if the fleet "
                "does not have them yet. None is made up."
            )

    def _carry_fleet_limits(self) -> None:
        settings, log, past = self._fleet.settings, self._log, self._past
        limits.lower_budget(settings, "budget_usd", past.total("cost_usd"), self._growth, log)
        limits.lower_generation(settings, past.total("generation_mwh"), log)
        advance_periods(self._fleet, self._start, self._to, past, log)

    def _advance_plants(self, deadline: Deadline) -> None:
        lead_days = {kind.catalyst: kind.lead_days for kind in self._fleet.catalysts}
        staying = []
        for plant, history in zip(self._fleet.plants, self._histories, strict=True):
            check_running(deadline)
            log = ChangeLog(self._response, plant.plant)
            if self._has_retired(plant, history, log):
                continue
            advance_outages(plant, self._start, self._to, lead_days, log)
            age_layers(plant, history, self._day, log)
            spent_usd = self._past.plants[plant.plant].cost_usd
            limits.lower_budget(plant, "max_cost_usd", spent_usd, self._growth, log)
            advance_periods(plant, self._start, self._to, self._past, log)
            staying.append(plant)
        self._fleet.ClearField("plants")
        self._fleet.plants.extend(staying)

    def _has_retired(self, plant: Plant, history: LayerHistory, log: ChangeLog) -> bool:
        """Whether the plant has retired, or is down until it does. If so, log its removal."""
        last, to = plant.retirement_date, self._request.to_date
        if not last or last > self._old.settings.horizon_end or history.hours(self._day):
            return False
        how = "It retired" if last <= to else "It does not run again before it retires"
        log.change(f"{how} on {last}, and is taken out with all that is its own.")
        if any(outage.work and to <= outage.start_date < last for outage in plant.outages):
            log.warn("The work that was planned after its last run is dropped.")
        return True

    def _require_valid(self) -> None:
        if not self._fleet.plants:
            raise InvalidRequestError(
                [Problem("to_date", f"Every plant has retired by {self._to}.")]
            )
        if problems := fleet_problems(self._fleet):
            field = "horizon_end" if self._request.horizon_end else "to_date"
            lead = f"From {self._to} to {self._fleet.settings.horizon_end} there is no valid fleet."
            raise InvalidRequestError([Problem(field, f"{lead} {why}") for _, why in problems])

    def _carry_removal_limits(self) -> None:
        """Set each minimum average to what the remaining days must reach.

        Inlet tons depend on the calendar alone, so the result holds for any plan of those days.
        """
        fleet, past, settings = self._fleet, self._past, self._fleet.settings
        to_come = [plant.nox_inlet_tons for plant in self._simulate(fleet).plants]
        for plant, tons in zip(fleet.plants, to_come, strict=True):
            log = ChangeLog(self._response, plant.plant)
            limits.carry_average(plant, settings, past.plants[plant.plant], tons, log)
        if wanted := settings.min_fleet_removal_pct:
            so_far = past.total("nox_removed_tons"), past.total("nox_inlet_tons")
            owed = limits.owed_pct(wanted, *so_far, math.fsum(to_come))
            limits.carry_fleet_removal(settings, owed, self._log)
