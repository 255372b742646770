"""A plant without one of its limits, and with all else unchanged."""

import copy

from denox.api.convert.plants import read_plants
from denox.api.convert.stock import has_stock
from denox.model.limits.plant import RESERVE
from denox.model.limits.relaxation import Holder
from denox.optimizer.what_if.limits import own_limits, shared_limits
from denox.optimizer.what_if.stock import with_ample_stock
from denox.v1.fleet_pb2 import POLICY_FIXED_SLIP, Fleet
from denox.v1.plan_pb2 import LIMIT_STOCK, Limit

LimitName = tuple[str, str]  # a limit's id, and the name of its period if it has one


def relaxations(alone: Fleet) -> dict[LimitName, Fleet]:
    """Remove each limit of a fleet of one plant in turn, with all the fields that set it.

    Of limits that gain the same, the first is named. A limit that is removed no longer holds in the
    reserve either, so the reserve comes first.
    """
    (model,), variants = read_plants(alone), dict[LimitName, Fleet]()
    own, stations = own_limits(alone.plants[0], alone), ("", alone.plants[0].station)
    holders = Holder.PERIOD, Holder.SETTINGS, Holder.CATALYST
    shared = [limit for holder in holders for limit in shared_limits(alone, holder)]
    listed = [(limit, True) for limit in own] + [(limit, False) for limit in shared]
    for limit, is_own in sorted(listed, key=lambda pair: pair[0].id != RESERVE.id):
        if limit.station in stations and limit.relaxation.applies(model):
            variant = variants.setdefault((limit.id, limit.period), copy.deepcopy(alone))
            limit.remove(variant.plants[0] if is_own else variant)
            # The low target follows the limits. If it moved, schedules would be lost with them.
            if alone.settings.policy != POLICY_FIXED_SLIP:
                variant.plants[0].low_target_pct = model.levels.low
    if has_stock(alone) and not alone.plants[0].module:
        variants[Limit.Name(LIMIT_STOCK), ""] = with_ample_stock(alone)
    return variants
