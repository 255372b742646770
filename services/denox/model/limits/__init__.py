"""The table of limits: for each, its id in the API, its check, its message and how it is relaxed.

The event simulator's verdict, the master's rows, diagnosis and explanation all read this table. To
add a limit on one plant, write a module like `budget` and list its LIMIT in PLANT_LIMITS.
The kernel checks a plant's limits a second time, in its own code.
"""

from denox.model.limits import average, budget, floor, reserve
from denox.model.limits.fleet import FLEET_LIMITS
from denox.model.limits.period import PERIOD_LIMITS
from denox.model.limits.tolerance import TOLERANCE, least, most
from denox.model.limits.work import WORK_LIMITS

PLANT_LIMITS = (floor.LIMIT, reserve.LIMIT, average.LIMIT, budget.LIMIT)

__all__ = [
    "FLEET_LIMITS",
    "PERIOD_LIMITS",
    "PLANT_LIMITS",
    "TOLERANCE",
    "WORK_LIMITS",
    "least",
    "most",
]
