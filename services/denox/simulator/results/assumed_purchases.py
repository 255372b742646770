"""The layers that a plan buys at less than the price of new, as if any number could be had."""

from collections import Counter
from collections.abc import Iterator, Sequence

from denox.model.plant import Catalysts, Plant
from denox.v1.stock_pb2 import AssumedPurchase

Purchases = Counter[tuple[int, bool]]  # by catalyst, and by whether they are in the tail


def cheap_layers(plant: Plant) -> list[tuple[int, bool]]:
    """The plant's part of Purchases. Prices are those quoted for it."""
    catalysts, horizon_days = plant.catalysts, plant.settings.horizon_days
    prices, new_price = catalysts.price_usd_per_m3, _price_of_new(catalysts)
    return [
        (work.catalyst, outage.first_day >= horizon_days)
        for outage in plant.outages
        for work in outage.work
        if prices[work.catalyst] < new_price and not catalysts.uses[work.catalyst]
    ]


def assumed_purchases(bought: Purchases, names: Sequence[str]) -> Iterator[AssumedPurchase]:
    for at in sorted({catalyst for catalyst, _ in bought}):
        layers, tail_layers = bought[at, False], bought[at, True]
        yield AssumedPurchase(catalyst=names[at], layers=layers, tail_layers=tail_layers)


def _price_of_new(catalysts: Catalysts) -> float:
    rows = [*zip(catalysts.names, catalysts.uses, catalysts.price_usd_per_m3, strict=True)]
    named = [price for name, _, price in rows if name.casefold() == "new"]
    return max(named or [price for _, uses, price in rows if not uses], default=0.0)
