"""A plant's inlet NOx, its limits and its setpoints, in whichever units they were given."""

from scipy.optimize import brentq

from denox.v1 import fleet_pb2 as pb
from tests.oracle.chemistry import Control, TableControl
from tests.oracle.loads import loads_of

LB_PER_NM3_PPM = 1e-6 / 22.414 * 46.0055 / 0.45359237


class Permit:
    def __init__(self, fleet, plant):
        self.fleet, self.plant = fleet, plant
        lb_per_ppm = plant.flue_gas_nm3_per_h * LB_PER_NM3_PPM
        self.mmbtu_per_h = 1000 * plant.capacity_mw * plant.heat_rate_btu_per_kwh / 1e6
        self.lb_per_h = (
            plant.inlet_nox_lb_per_h
            or plant.inlet_nox_lb_per_mmbtu * self.mmbtu_per_h
            or plant.inlet_nox_ppm * lb_per_ppm
        )
        self.ppm = plant.inlet_nox_ppm or self.lb_per_h / lb_per_ppm
        self.table = next((table for table in fleet.curves if table.curve == plant.curve), None)
        self.design_scale = self._design_scale()
        self.floor_pct = self.floor_pct_of(plant)
        self.average_pct = self.average_pct_at(1)
        self.most_pct = min(self._pcts(plant, "max_removal_pct", "min_nox_lb_per_mmbtu"))
        self.fixed_slip = fleet.settings.policy == pb.POLICY_FIXED_SLIP
        self.low, self.high = min(self._low_target_pct(), self.most_pct), self.most_pct
        if self.fixed_slip:
            self.low, self.high = plant.slip_ppm, plant.max_slip_ppm
        self.levels = fleet.settings.setpoint_levels or 2

    def floor_pct_of(self, plant_or_period, inlet=1):
        """`inlet` is the NOx for each MMBtu, as a share of that at full load."""
        floors = self._pcts(plant_or_period, "min_removal_pct", "max_nox_lb_per_mmbtu", inlet)
        return max([0, *floors])

    def average_pct_at(self, inlet):
        """The share of the inlet tons that the limits on the average need, or None."""
        pcts = self._pcts(self.plant, "min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu", inlet)
        return max(pcts, default=None)

    def lb_per_mmbtu(self, removal_pct):
        return self.lb_per_h / self.mmbtu_per_h * (1 - removal_pct / 100)

    def setpoint_names(self, number):
        """The setpoints outside the season and in it, for a number as in ScheduleBatch."""
        count = self.levels
        between = (self.low + (self.high - self.low) * n / (count - 1) for n in range(1, count - 1))
        names = ["low", *map(str, between), "high"]
        return names[number % count], names[(number % count + number // count) % count]

    def control(self, setpoint, inlet=1):
        value = float({"low": self.low, "high": self.high}.get(setpoint, setpoint))
        pct, ppm = (self.most_pct, value) if self.fixed_slip else (value, self.plant.max_slip_ppm)
        inlet_ppm = self.ppm * inlet
        if self.table:
            return TableControl.of(self.table, inlet_ppm, pct / 100, ppm / inlet_ppm)
        return Control(self.plant.curve == "first_order", pct / 100, ppm / inlet_ppm)

    def _design_scale(self):
        plant = self.plant
        if self.table or not plant.HasField("design_removal_pct"):
            return 1.0
        curve = Control(plant.curve == "first_order", 1, plant.max_slip_ppm / self.ppm)
        promised = plant.design_removal_pct / 100
        needed = brentq(lambda rp: curve.removal(rp) - promised, 0, 50, xtol=1e-14)
        return needed / (plant.design_rp or plant.min_rp)

    def _low_target_pct(self):
        plant, loads = self.plant, loads_of(self.fleet, self.plant)
        tons, treated = sum(load.tons for load in loads), [load for load in loads if load.ammonia]
        inlet = tons / sum(load.hours * load.flow for load in loads)
        with_ammonia = sum(load.tons for load in treated) / tons
        if (average := self.average_pct_at(inlet)) is not None:
            return average / with_ammonia
        needs = [self.floor_pct_of(plant, load.inlet) for load in treated]
        if plant.HasField("max_30day_nox_lb_per_mmbtu"):
            needs.append(self._pct(plant.max_30day_nox_lb_per_mmbtu, inlet) / with_ammonia)
        return max(needs)

    def _pcts(self, message, as_removal, as_outlet, inlet=1):
        if message.HasField(as_removal):
            yield getattr(message, as_removal)
        if message.HasField(as_outlet):
            yield self._pct(getattr(message, as_outlet), inlet)

    def _pct(self, lb_per_mmbtu, inlet):
        return max(0, 100 - 100 * lb_per_mmbtu / (self.lb_per_mmbtu(0) * inlet))
