"""The table of limits: for each, its id in the API, its check, its message and how it is relaxed.

The event simulator's verdict, the master's rows, diagnosis and explanation all read this table.
Each kind of limit has a module, because its rows have one shape.
"""

from denox.model.limits.fleet import FLEET_LIMITS
from denox.model.limits.period import PERIOD_LIMITS
from denox.model.limits.plant import LAYER_LIMITS, PLANT_LIMITS
from denox.model.limits.tolerance import TOLERANCE, least, most
from denox.model.limits.work import WORK_LIMITS

__all__ = [
    "FLEET_LIMITS",
    "LAYER_LIMITS",
    "PERIOD_LIMITS",
    "PLANT_LIMITS",
    "TOLERANCE",
    "WORK_LIMITS",
    "least",
    "most",
]
