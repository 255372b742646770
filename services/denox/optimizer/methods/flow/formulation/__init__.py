"""The flow model itself: each plant's network, its integer program, and all plants joined."""

from denox.optimizer.methods.flow.formulation.limit_rows import ROUNDING
from denox.optimizer.methods.flow.formulation.model import FlowModel
from denox.optimizer.methods.flow.formulation.network import HIGH, LOW, Network, Work, networks_of

__all__ = ["HIGH", "LOW", "ROUNDING", "FlowModel", "Network", "Work", "networks_of"]
