"""How a limit can be relaxed. Diagnosis and explanation work from this description alone.

To relax a limit is to change the input field that sets it. A field whose name begins with `min_`,
`lead_` or `turnaround_` is relaxed by lowering it, and any other by raising it. Clearing it removes
the limit.
"""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from denox.model.plant import Plant

# The API's messages that can hold a limit's field.
Holder = Enum("Holder", ["PLANT", "PERIOD", "SETTINGS", "CATALYST"])
# The values of Relaxation.order. A permit is the last to give way, and dollars are the first.
ON_NOX, ON_LAYERS, ON_WORK, ON_WORK_USD, ON_COST = range(5)


class Relaxation(NamedTuple):
    """Most limits need only the first three attributes."""

    holders: tuple[Holder, ...] = ()  # none for a limit that is never relaxed
    fields: tuple[str, ...] = ()  # their units and ranges are in the table of input fields
    # Says that no plan meets the limit. It follows the plant's name, and takes the best value that
    # can be reached and the required one.
    shortfall: str = ""
    # For a limit that a period can hold: what it is called, and what its best value is called.
    label: str = ""
    best_label: str = ""
    # The figure of PlantPlan or Plan that the limit bounds. If the search can optimise that figure,
    # one solve gives the best value. Otherwise it is found by bisection.
    figure: str = ""
    # A diagnosis removes all limits, and restores them by rising order, with ties in the table's
    # order. Of two limits that conflict, it relaxes the later.
    order: int = ON_NOX
    # A field that must still be given, if only as 0, after the limit is removed.
    keeps: str = ""
    # A field whose default is this limit's value, and the field without which it is not read. When
    # the limit changes, the first keeps the old value.
    default_of: tuple[str, str] | None = None
    # In place of `shortfall`, for a field in lb/MMBtu that stands for no one removal in percent.
    rate_shortfall: str = ""
    # Whether it limits what a reactor does. A diagnosis then seeks other remedies than relaxing it.
    on_performance: bool = True
    # Whether the limit, when it is given, restricts this plant at all.
    applies: Callable[[Plant], bool] = lambda _: True
