"""Schedule generation and optimization (chapter 3): score every schedule, then choose."""

from denox.optimizer.methods.sgo.method import solve

__all__ = ["solve"]
