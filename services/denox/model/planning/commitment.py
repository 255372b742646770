"""The part of a plan that a plant is committed to, should its catalyst not behave as planned.

Work in the tail is only a forecast. From its first outage there, the plant can plan afresh.
"""

import math
from dataclasses import replace

from denox.model.periods import KINDS, NOX_RATE, Period
from denox.model.plant import Plant


def until_first_tail_outage(plant: Plant) -> Plant:
    """The plant with the horizon's outages and limits, run on until it can act again.

    In the tail only the limits of every moment hold. With no outage there, the reserve still
    follows. The fleet's periods stay as they are, so that the plants' shares of them line up.
    """
    settings = plant.settings
    if settings.end_day == settings.horizon_days:
        return plant
    if later := plant.tail_outages:
        settings = replace(settings, end_day=later[0].first_day, reserve_days=0)
    days = settings.horizon_days, settings.end_day if later else math.inf
    return replace(
        plant,
        settings=settings,
        outages=plant.horizon_outages,
        segments=tuple(each for each in plant.segments if each.first_day < settings.end_day),
        own_periods=tuple(_committed(period, *days) for period in plant.own_periods),
        averages_tail=False,
    )


def _committed(period: Period, horizon_days: int, cut_day: float) -> Period:
    """A cap that is passed stays so, but the rate of a period that is cut short could recover."""
    limits = [*period.limits] if period.first_day < horizon_days else [math.inf for _ in KINDS]
    if period.end_day > cut_day:
        limits[NOX_RATE] = math.inf
    return period._replace(limits=tuple(limits))
