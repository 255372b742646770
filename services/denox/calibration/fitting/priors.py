"""A slot's figures before any fit. Each fit starts from them, so a second one changes nothing."""

from denox.v1.fit_pb2 import SlotFit
from denox.v1.fleet_pb2 import Slot


def restore_prior(slot: Slot) -> None:
    if slot.HasField("prior_decay_hours"):
        _move(slot, "prior_decay_hours", "decay_hours")
        _move(slot, "prior_spread_pct", "decay_spread_pct")
    if slot.HasField("prior_k0_m_per_h"):
        _move(slot, "prior_k0_m_per_h", "k0_m_per_h")


def replace_prior(slot: Slot, fit: SlotFit) -> None:
    if fit.HasField("decay_hours"):
        _move(slot, "decay_hours", "prior_decay_hours")
        _move(slot, "decay_spread_pct", "prior_spread_pct")
        slot.decay_hours, slot.decay_spread_pct = fit.decay_hours.value, fit.decay_spread_pct
    if fit.HasField("k0_m_per_h"):
        slot.prior_k0_m_per_h, slot.k0_m_per_h = slot.k0_m_per_h, fit.k0_m_per_h.value


def _move(slot: Slot, source: str, target: str) -> None:
    given = {field.name: value for field, value in slot.ListFields()}
    for name in (source, target):
        slot.ClearField(name)
    if source in given:
        setattr(slot, target, given[source])
