"""The ways to solve. Each works on a Progress until that is done, or it can do no more."""

from collections.abc import Callable

from denox.optimizer.columns import Pool
from denox.optimizer.methods import pricing
from denox.optimizer.progress import Progress
from denox.optimizer.services import Services
from denox.v1 import optimizer_pb2

METHODS: dict[int, Callable[[Progress, Services, Pool], None]] = {
    optimizer_pb2.METHOD_PRICING: pricing.solve,
}
