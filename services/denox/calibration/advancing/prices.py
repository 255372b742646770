"""Raise every price to that of the new first day."""

from collections.abc import Iterator

from denox.api.fields.tables import SETTINGS
from denox.calibration.advancing.change_log import ChangeLog, shown
from denox.v1.fleet_pb2 import Catalyst, Fleet, Period, Quote, Settings

_OF_SETTINGS = [name for name in SETTINGS if "_usd_per_" in name]
_OF_CATALYSTS = "price_usd_per_m3", "labor_usd"


def escalate_prices(fleet: Fleet, factor: float, log: ChangeLog) -> None:
    """A period's budget is in the money of the day, so it needs no such change."""
    if factor == 1:
        return
    for row, field in _prices(fleet):
        if price := getattr(row, field):
            setattr(row, field, price * factor)
    log.change(
        f"Every price is now that of {fleet.settings.horizon_start}, which is {shown(factor)} "
        "times the old: catalyst, labor, quotes, disposal, ammonia, power and allowances."
    )


def _prices(fleet: Fleet) -> Iterator[tuple[Settings | Catalyst | Quote | Period, str]]:
    yield from ((fleet.settings, field) for field in _OF_SETTINGS)
    offers: list[Catalyst | Quote] = [*fleet.catalysts]
    offers += [quote for plant in fleet.plants for quote in plant.quotes]
    yield from ((offer, field) for offer in offers for field in _OF_CATALYSTS)
    for periods in (fleet.periods, *(plant.periods for plant in fleet.plants)):
        yield from ((period, "allowance_usd_per_ton") for period in periods)
