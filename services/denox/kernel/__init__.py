"""The compiled inner loops, and the only Python that knows of their memory layout.

`physics` is what the other two share. `scoring` runs batches of schedules, and `labeling` searches
for a plant's best ones. The C does not use Python's API. It is compiled when denox is installed.
"""

from denox.kernel.library import BUILD

__all__ = ["BUILD"]
