"""The properties that a reactor has as a sum over its layers: RP, SO2 conversion and so on.

A layer's part is its fresh value times exp(-rate x age). A property either decays as RP does and
may have a minimum, or does not fall and may have a maximum. So within a run it is always nearest to
its limit at the end.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from denox.model.plant import Plant

_MOST_EXPONENT = 600.0  # a layer that has long been blocked must not overflow


class LayerProperty(NamedTuple):
    field: str  # of Plant, which limits it
    name: str  # of the figure, in the API's Trace
    fresh_field: str  # of Catalysts, which gives a fresh layer's value; empty for RP
    decays: bool = False  # at the layer's rate of decay
    grows_with_blockage: bool = False
    # From the sum over the layers to the figure that users give and see, and back.
    figure: Callable[[float], float] = float
    total: Callable[[float], float] = float

    def limit(self, plant: Plant) -> float | None:
        """The plant's limit on the figure, or None if it has none."""
        value: float = getattr(plant, self.field)
        return value if (value > 0 if self.decays else value < math.inf) else None

    def is_given(self, plant: Plant) -> bool:
        """Whether the fleet says anything of this property."""
        fresh = getattr(plant.catalysts, self.fresh_field) if self.fresh_field else [1.0]
        return any(fresh) or self.limit(plant) is not None

    def fresh(self, plant: Plant, slot: int, kind: int) -> float:
        """The value of a layer when it was new. `kind` is a column of Slots.rp."""
        if (catalyst := plant.slots.catalyst_of(slot, kind)) is None:
            return 0.0
        if self.fresh_field:
            return float(getattr(plant.catalysts, self.fresh_field)[catalyst])
        return plant.slots.rp_rows[slot][1 + catalyst]

    def rate(self, plant: Plant, slot: int, kind: int) -> float:
        """The rate at which that value falls, for each hour of wear. Negative if it grows."""
        if self.decays:
            return plant.slots.rate_rows[slot][kind]
        return -plant.slots.blockage_rates[slot] * self.grows_with_blockage

    def of_layers(self, plant: Plant, kinds: Sequence[int], ages: Sequence[float]) -> list[float]:
        """The value of the layer in each slot, at these ages in hours of wear."""
        return [
            self.fresh(plant, slot, kind) * growth(-self.rate(plant, slot, kind) * age)
            for slot, (kind, age) in enumerate(zip(kinds, ages, strict=True))
        ]


def growth(exponent: float) -> float:
    return math.exp(min(exponent, _MOST_EXPONENT))


RP = LayerProperty("min_rp", "rp", "", decays=True)
SO2_CONVERSION = LayerProperty("max_so2_conversion_pct", "so2_conversion_pct", "so2_conversion_pct")
PRESSURE_DROP = LayerProperty(
    "max_pressure_drop_pa", "pressure_drop_pa", "pressure_drop_pa", grows_with_blockage=True
)
HG_OXIDATION = LayerProperty(
    "min_hg_oxidation_pct",
    "hg_oxidation_pct",
    "hg_potential",
    decays=True,
    figure=lambda potential: -100 * math.expm1(-potential),
    total=lambda pct: -math.log1p(-pct / 100),
)
PROPERTIES = (RP, SO2_CONVERSION, PRESSURE_DROP, HG_OXIDATION)
