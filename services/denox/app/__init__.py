"""The three services wired together for one user, with no port."""

from denox.app.channel import EmbeddedChannel

__all__ = ["EmbeddedChannel"]
