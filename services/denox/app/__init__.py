"""The three services wired together: embedded in the caller's process, or behind a port."""

from denox.app.channel import EmbeddedChannel

__all__ = ["EmbeddedChannel"]
