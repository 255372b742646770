"""Simulates the plans of a planner's answers. For a large fleet, each takes seconds."""

import copy
from collections.abc import Mapping, Sequence

from denox.api.convert.nox import read_levels
from denox.model.planning.schedules import Schedule
from denox.optimizer.backends.backends import Backends
from denox.optimizer.core.columns import Column
from denox.optimizer.core.problem import FleetProblem
from denox.v1.fleet_pb2 import Fleet
from denox.v1.plan_pb2 import Plan


class SimulatedPlans:
    """Keeps the current plan and the latest one, which a solve that stops early often ends with."""

    def __init__(self, backends: Backends, details: Mapping[str, bool]) -> None:
        self._backends, self._details = backends, details
        self._current: dict[tuple[Schedule, ...], Plan] = {}
        self._latest: dict[tuple[Schedule, ...], Plan] = {}

    def add_current(self, columns: Sequence[Column], plan: Plan) -> None:
        if not (plan.violations or plan.tail.unproven):
            self._current = {_schedules(columns): plan}

    def of(self, problem: FleetProblem, columns: Sequence[Column], *, reuse: bool = False) -> Plan:
        """The problem must allow the plan. Its objective and budget then change no figure."""
        schedules = _schedules(columns)
        if reuse and schedules in self._latest:
            return self._latest[schedules]
        if reuse and schedules in self._current:
            return _as_answer(self._current[schedules], problem.fleet, schedules)
        plan = self._backends.simulate_plan(problem, columns, **self._details)
        self._latest = {schedules: plan}
        return plan


def _as_answer(given: Plan, fleet: Fleet, schedules: Sequence[Schedule]) -> Plan:
    """An answer calls its setpoints by the names of their levels, and has no bound on its tail."""
    plan = copy.deepcopy(given)
    if plan.HasField("tail"):
        plan.tail.ClearField("bound_usd")
    for scored, plant, schedule in zip(plan.plants, fleet.plants, schedules, strict=True):
        scored.setpoint, in_season = read_levels(plant, fleet).names(schedule.setpoint)
        scored.season_setpoint = scored.season_setpoint and in_season
    return plan


def _schedules(columns: Sequence[Column]) -> tuple[Schedule, ...]:
    return tuple(column.schedule for column in columns)
