"""A slot's samples as points on one line, whatever their unit and their layer's catalyst."""

from collections.abc import Mapping

import numpy as np

from denox.calibration.fitting.bad_news import ALWAYS_LOW
from denox.calibration.fitting.regression import LineFit
from denox.model.arrays import Flags
from denox.v1.fleet_pb2 import Catalyst, Sample, Slot

_SPREADS = 0.05, 0.5  # a prior is never taken as exact, and its rate stays well above 0
_MOST_RECENT_AGES, _LEAST_EARLIER = 4, 3


class SlotSamples:
    """x is the fall in ln k that the prior figures give by a sample's age, and -y is the true one.

    The slot must hold its prior figures. Arrays are [samples].
    """

    def __init__(self, slot: Slot, catalysts: Mapping[str, Catalyst], spread: float) -> None:
        self.slot, self.spread = slot, float(np.clip(spread, *_SPREADS))
        self.prior_hours, self.prior_k0 = slot.decay_hours, slot.k0_m_per_h
        samples = slot.samples
        kinds = [catalysts[sample.pulled_catalyst or slot.catalyst] for sample in samples]
        # An age of seconds is rounded to 0: it says nothing of decay, and its square is lost.
        self.ages = np.round([sample.age_hours for sample in samples], 3)
        self.own_k0 = np.array([kind.k0_m_per_h for kind in kinds])  # 0 for the slot's
        self.activity = np.array([(kind.activity_pct or 100) / 100 for kind in kinds])
        self.lives = np.array([kind.life_pct / 100 for kind in kinds])
        absolute = np.array([sample.HasField("k_m_per_h") for sample in samples], bool)
        k0 = np.where(absolute, np.where(self.own_k0, self.own_k0, self.prior_k0), 1)
        self.line = LineFit(
            self.ages / (self.lives * self.prior_hours),
            np.log([*map(measured, samples)] / (k0 * self.activity)),
            absolute & (self.own_k0 == 0),  # only these bear on the slot's K0
            np.array([not sample.exclude for sample in samples], bool),
        )
        pulled = np.array([bool(sample.pulled_catalyst) for sample in samples], bool)
        self.newest, self.last_pulled = self._oldest_of(~pulled), self._oldest_of(pulled)
        self.recent = self._since_a_fall(~pulled & self.line.kept)

    def _oldest_of(self, points: Flags) -> Flags:
        points = points & self.line.kept
        return np.asarray(points & (self.ages == self.ages[points].max(initial=0)))

    def _since_a_fall(self, present: Flags) -> Flags:
        """The newest samples, and those before them that were already far below the rest.

        Those must not bend the forecast, or a second low sample would look like the normal course.
        """
        for age in np.unique(self.ages[present])[-_MOST_RECENT_AGES:-1].tolist():
            recent = present & (self.ages >= age)
            earlier = self.line.keeping(self.line.kept & ~recent)
            enough = earlier.count >= max(_LEAST_EARLIER, recent.sum())
            if enough and (earlier.residuals[recent] < ALWAYS_LOW).all():
                return np.asarray(recent)
        return self.newest


def measured(sample: Sample) -> float:
    return sample.k_m_per_h or sample.k_per_k0


def described(sample: Sample) -> str:
    unit = "m/h" if sample.k_m_per_h else "of K0"
    return f"{measured(sample):.4g} {unit} at {sample.age_hours:,.0f} hours"
