"""The cutting-plane loop that all flow methods share, for one plant and for the fleet."""

from denox.optimizer.methods.flow.loops.cutting_planes import cutting_plane_method
from denox.optimizer.methods.flow.loops.plant_loop import Separator

__all__ = ["Separator", "cutting_plane_method"]
