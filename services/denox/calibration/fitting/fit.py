"""Fit each plant: first its layers to the lab samples, then its rp_factor to the field readings."""

from denox.api.convert.fleets import with_plants
from denox.api.problems import InvalidRequestError, Problem
from denox.api.validate.requests import fleet_problems
from denox.api.validate.revisions import is_measured
from denox.calibration.fitting.distributions import CONFIDENCE
from denox.calibration.fitting.readings import fit_readings
from denox.calibration.fitting.samples import fit_samples
from denox.rpc.deadline import Deadline
from denox.rpc.errors import check_running
from denox.v1.fit_pb2 import FitRequest, FitResponse


def fit(request: FitRequest, deadline: Deadline) -> FitResponse:
    response = FitResponse(fleet=request.fleet, interval_pct=100 * CONFIDENCE)
    fleet = response.fleet
    for index, plant in enumerate(fleet.plants):
        if not is_measured(plant):
            continue
        check_running(deadline)
        result = response.plants.add(plant=plant.plant)
        warnings, steps = fit_samples(fleet, index, result)
        if plant.readings:
            warnings += fit_readings(plant, with_plants(fleet, [plant]), steps, result)
        response.warnings.extend(f"Plant {plant.plant}: {warning}" for warning in warnings)
    if problems := fleet_problems(fleet):
        lead = "The measurements give a figure that cannot be right, so check their units."
        raise InvalidRequestError([Problem(field, f"{lead} {why}") for field, why in problems])
    return response
