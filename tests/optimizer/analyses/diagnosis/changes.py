"""A fleet with the changes that a diagnosis proposes, and the check that they are the smallest."""

import copy

from denox.v1 import solve_pb2
from tests import oracle


def changed(fleet, obstacles, smaller=None):
    """With all the changes made; that of the obstacle `smaller` falls short."""
    fleet = copy.deepcopy(fleet)
    plants = {plant.plant: plant for plant in fleet.plants}
    for obstacle in obstacles:
        holder, short = plants.get(obstacle.plant, fleet.settings), obstacle is smaller
        if obstacle.period:
            holder = plants.get(obstacle.plant, fleet).periods[obstacle.period_index]
            assert holder.period == obstacle.period
        elif obstacle.catalyst:
            holder = next(c for c in fleet.catalysts if c.catalyst == obstacle.catalyst)
        if obstacle.field:
            if obstacle.field != "min_generation_mwh":  # which a pool has by default
                assert getattr(holder, obstacle.field) == obstacle.required
            change = obstacle.proposed - obstacle.required
            value = obstacle.proposed - 0.01 * short * change
            if obstacle.field in ("max_layers", "lead_days"):
                value = int(obstacle.proposed) - short * (1 if change > 0 else -1)
            setattr(holder, obstacle.field, value)
        for start_date in obstacle.unlock[short:]:
            next(o for o in holder.outages if o.start_date == start_date).locked = False
    return fleet


def smallest_changes(client, fleet):
    response = client.solve(fleet)
    assert response.status == solve_pb2.STATUS_INFEASIBLE
    assert response.diagnosis.complete
    obstacles = list(response.diagnosis.obstacles)
    assert oracle.best_plan(changed(fleet, obstacles))
    for obstacle in obstacles:
        assert not oracle.best_plan(changed(fleet, obstacles, obstacle)), obstacle.message
    return obstacles
