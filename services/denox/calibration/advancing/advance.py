"""Roll a fleet forward: simulate the elapsed days, move the horizon, and reduce each limit."""

import math
from datetime import date

from denox.api.convert.fleets import with_plants
from denox.api.convert.pool import is_pooled
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.requests import fleet_problems
from denox.calibration.advancing import limits
from denox.calibration.advancing.actual_hours import as_run
from denox.calibration.advancing.averages import carry_average
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.calibration.advancing.layers import age_layers
from denox.calibration.advancing.outages import advance_outages
from denox.calibration.advancing.past import ElapsedTotals, Simulate
from denox.calibration.advancing.periods import PeriodCarrier, remove_periods
from denox.calibration.advancing.prices import escalate_prices
from denox.calibration.advancing.warehouses import advance_warehouses
from denox.calibration.history import LayerHistory, read_histories
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.v1.advance_pb2 import AdvanceRequest, AdvanceResponse
from denox.v1.fleet_pb2 import Plant


def advance(request: AdvanceRequest, simulate: Simulate, deadline: Deadline) -> AdvanceResponse:
    """`simulate` returns the event simulator's figures for the work that a fleet lists."""
    return _Advance(request, simulate).run(deadline)


class _Advance:
    def __init__(self, request: AdvanceRequest, simulate: Simulate) -> None:
        self._request, self._simulate, self._old = request, simulate, request.fleet
        self._start = date.fromisoformat(self._old.settings.horizon_start)
        self._to = date.fromisoformat(request.to_date)
        self._day = (self._to - self._start).days
        self._as_run = as_run(request, self._day)
        self._past = ElapsedTotals(self._old, self._as_run, self._day, simulate)
        settings = next(iter(self._past.histories.values())).plant.settings
        self._escalation = math.exp(settings.escalation_per_day * self._day)
        self._growth = math.exp(settings.discount_per_day * self._day) * self._escalation
        self._response = AdvanceResponse(fleet=self._old, spent_usd=self._past.total("cost_usd"))
        self._fleet, self._log = self._response.fleet, ChangeLog(self._response)

    def run(self, deadline: Deadline) -> AdvanceResponse:
        response = self._response
        response.undiscounted_spent_usd = self._undiscounted_spent_usd()
        response.warnings.extend(f"Before {self._to}: {words}" for words in self._past.violations)
        self._move_horizon()
        self._carry_fleet_limits()
        self._advance_plants(deadline)
        advance_warehouses(self._old, self._fleet, self._log)
        self._warn_of_missing_hours()
        remove_periods(self._fleet, self._to, self._log)
        self._require_valid()
        self._carry_limits_by_calendar()
        self._require_valid()
        order = {plant.plant: at for at, plant in enumerate(self._old.plants)}
        response.changes.sort(key=lambda change: order.get(change.plant, -1))
        return response

    def _undiscounted_spent_usd(self) -> float:
        if not self._old.settings.discount_rate_pct:
            return self._response.spent_usd
        planned, ran = (with_plants(fleet, fleet.plants) for fleet in (self._old, self._as_run))
        planned.settings.discount_rate_pct = ran.settings.discount_rate_pct = 0
        return ElapsedTotals(planned, ran, self._day, self._simulate).total("cost_usd")

    def _move_horizon(self) -> None:
        settings, log, end = self._fleet.settings, self._log, self._request.horizon_end
        settings.horizon_start = self._request.to_date
        log.change(f"horizon_start goes from {self._start} to {self._to}.")
        if settings.discount_rate_pct:
            log.change(
                f"Dollars are now discounted to {self._to}, which multiplies those to come by "
                f"{shown(self._growth)}.{'' if settings.escalation_pct else ' Prices stay.'}"
            )
        escalate_prices(self._fleet, self._escalation, log)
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
        if settings.horizon_end > old.horizon_end and not settings.lookahead_years:
            self._log.warn(
                f"List the outages from {old.horizon_end} to {settings.horizon_end}, if the fleet "
                "does not have them yet. None is made up."
            )

    def _carry_fleet_limits(self) -> None:
        settings, log, past = self._fleet.settings, self._log, self._past
        limits.lower_budget(settings, "budget_usd", past.total("cost_usd"), self._growth, log)
        limits.lower_generation(settings, past.total("generation_mwh"), log)

    def _advance_plants(self, deadline: Deadline) -> None:
        catalysts = {kind.catalyst: kind for kind in self._fleet.catalysts}
        staying = []
        for plant in self._fleet.plants:
            check_running(deadline)
            history, log = self._past.histories[plant.plant], ChangeLog(self._response, plant.plant)
            if self._has_retired(plant, history, log):
                continue
            advance_outages(plant, self._old.settings, self._fleet.settings, catalysts, log)
            age_layers(plant, history, self._day, log)
            spent_usd = self._past.plants[plant.plant].cost_usd
            limits.lower_budget(plant, "max_cost_usd", spent_usd, self._growth, log)
            staying.append(plant)
        self._fleet.ClearField("plants")
        self._fleet.plants.extend(staying)

    def _warn_of_missing_hours(self) -> None:
        given = {row.plant for row in self._request.actual_hours}
        for plant in self._fleet.plants:
            if given and plant.plant not in given:
                log = ChangeLog(self._response, plant.plant)
                log.warn("No actual hours are given, so it is taken to have run as planned.")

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

    def _carry_limits_by_calendar(self) -> None:
        """Carry the limits whose remainder depends on the advanced fleet's operating hours."""
        fleet, past, to_come = self._fleet, self._past, read_histories(self._fleet)
        PeriodCarrier(past, to_come).carry(fleet, self._log)
        for plant in fleet.plants:
            log = ChangeLog(self._response, plant.plant)
            carry_average(plant, fleet, past, to_come[plant.plant], log)
        if wanted := fleet.settings.min_fleet_removal_pct:
            so_far = past.total("nox_removed_tons"), past.total("nox_inlet_tons")
            tons = math.fsum(history.inlet_tons() for history in to_come.values())
            owed = limits.owed_pct(wanted, *so_far, tons)
            limits.carry_fleet_removal(fleet.settings, owed, self._log)
