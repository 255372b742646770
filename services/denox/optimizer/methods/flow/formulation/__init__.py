"""The flow model itself: each plant's network, its integer program, and all plants joined."""

from denox.optimizer.methods.flow.formulation.model import ROUNDING, FlowModel, floor_rp
from denox.optimizer.methods.flow.formulation.network import HIGH, LOW, Network, Work, networks_of

__all__ = ["HIGH", "LOW", "ROUNDING", "FlowModel", "Network", "Work", "floor_rp", "networks_of"]
