"""A plant's inlet NOx, its limits and its setpoints, in whichever units they were given."""

from denox.v1 import fleet_pb2 as pb
from tests.oracle.chemistry import Control, TableControl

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
        self.floor_pct = self.floor_pct_of(plant)
        self.average_pct = max(self._pcts(plant, "min_avg_removal_pct", "max_avg_nox_lb_per_mmbtu"))
        self.most_pct = min(self._pcts(plant, "max_removal_pct", "min_nox_lb_per_mmbtu"))
        self.fixed_slip = fleet.settings.policy == pb.POLICY_FIXED_SLIP
        self.low, self.high = self.average_pct, self.most_pct
        if self.fixed_slip:
            self.low, self.high = plant.slip_ppm, plant.max_slip_ppm
        self.levels = fleet.settings.setpoint_levels or 2

    def floor_pct_of(self, plant_or_period):
        return max([0, *self._pcts(plant_or_period, "min_removal_pct", "max_nox_lb_per_mmbtu")])

    def lb_per_mmbtu(self, removal_pct):
        return self.lb_per_h / self.mmbtu_per_h * (1 - removal_pct / 100)

    def setpoint_names(self, number):
        """The setpoints outside the season and in it, for a number as in ScheduleBatch."""
        count = self.levels
        between = (self.low + (self.high - self.low) * n / (count - 1) for n in range(1, count - 1))
        names = ["low", *map(str, between), "high"]
        return names[number % count], names[(number % count + number // count) % count]

    def control(self, setpoint):
        value = float({"low": self.low, "high": self.high}.get(setpoint, setpoint))
        pct, ppm = (self.most_pct, value) if self.fixed_slip else (value, self.plant.max_slip_ppm)
        for table in self.fleet.curves:
            if table.curve == self.plant.curve:
                return TableControl.of(table, self.ppm, pct / 100, ppm / self.ppm)
        return Control(self.plant.curve == "first_order", pct / 100, ppm / self.ppm)

    def _pcts(self, message, as_removal, as_outlet):
        if message.HasField(as_removal):
            yield getattr(message, as_removal)
        if message.HasField(as_outlet):
            yield max(0, 100 - 100 * getattr(message, as_outlet) / self.lb_per_mmbtu(0))
