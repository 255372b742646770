"""How results from two sources are compared, and the error that ends a request if they differ.

A proof rests on values from the generator, the batch simulator and the event simulator. No value
of one is trusted until another has confirmed it.
"""

from collections.abc import Sequence

import grpc
import numpy as np

from denox.model.arrays import Floats
from denox.optimizer.core.columns import (
    NO_CHARGES,
    Charges,
    Column,
    SimulatedColumn,
    figure_names,
    magnitudes,
    values_of,
)
from denox.rpc.errors import StatusError

# Both are relative. The generator's search and the batch simulator share the kernel's arithmetic,
# and differ by a few parts in 1e12. They must agree to a tenth of the finest gap ever claimed.
KERNEL_TOLERANCE = 1e-10
# The event simulator integrates in its own way. It is usually as close, but at the edges of the
# input's ranges the two differ by a few parts in 1e8. This is the accuracy that the API promises.
SIMULATOR_TOLERANCE = 1e-6

GENERATOR, SIMULATOR = "the generator", "the simulator's batch scoring"
EVENT_SIMULATOR = "the event simulator"

Claim = tuple[str, float]  # who says so, and the value


class DisagreementError(StatusError):
    """Two sources contradict each other. The caller gets INTERNAL, with this message.

    It is a grpc.RpcError, so code that tolerates a failed call must catch only DownstreamError.
    """

    def __init__(
        self, subject: str, figure: str, one: tuple[str, object], other: tuple[str, object]
    ) -> None:
        super().__init__(
            grpc.StatusCode.INTERNAL,
            f"Two results disagree about {subject}: {figure} is {one[1]} according to {one[0]}, "
            f"but {other[1]} according to {other[0]}. No plan or proof can rest on them. "
            "A replica of another version may be the cause.",
        )


def check_equal(
    subject: str, figure: str, one: Claim, other: Claim, tolerance: float, size: float = 0.0
) -> None:
    """The tolerance is relative to `size`, or to the second value if that is larger."""
    if not abs(one[1] - other[1]) <= tolerance * max(size, abs(other[1])):
        raise DisagreementError(subject, figure, one, other)


def check_value(
    plant: str,
    what: str,
    claim: float,
    column: Column,
    value: float,
    prices: Floats,
    charges: Charges,
) -> None:
    """Compare what the generator claims with a column's `value` at the prices."""
    source, tolerance = SIMULATOR, KERNEL_TOLERANCE
    if isinstance(column, SimulatedColumn):
        source, tolerance = EVENT_SIMULATOR, SIMULATOR_TOLERANCE
    if not abs(claim - value) <= tolerance * abs(value):  # otherwise the size is not needed
        size = float(magnitudes(column.figures)[: len(prices)] @ prices)
        size += float(np.abs(charges.sets.charges(column.moves)).sum())
        sides = (GENERATOR, claim), (source, value)
        check_equal(f"plant {plant}", f"{what} {value_name(prices)}", *sides, tolerance, size)


def check_bound(
    plant: str,
    bound: float,
    columns: Sequence[Column],
    prices: Floats,
    charges: Charges = NO_CHARGES,
) -> None:
    """Raise if the generator's lower bound for a plant is above the value of a feasible column."""
    if columns and not bound <= (values := values_of(columns, prices, charges)).min():
        check_value(
            plant, "the lowest", bound, columns[int(values.argmin())], values.min(), prices, charges
        )


def value_name(prices: Floats) -> str:
    """What a message calls the priced sum of a schedule's figures."""
    priced = ", ".join(figure_names(prices.nonzero()[0])) or "outages and sets"
    return f"value at the prices on {priced}"
