"""Branch-and-price, with a list of near-best schedules to close the gap before it branches."""

from denox.optimizer.methods.pricing.tree import solve

__all__ = ["solve"]
