"""A channel with all three services behind it."""

from denox.app import servicers
from denox.rpc.client.in_process import InProcessChannel
from denox.rpc.threads import Threads


class EmbeddedChannel(InProcessChannel):
    """The stub of any service works on it. `cores` defaults to all that this process may use."""

    def __init__(self, cores: int | None = None, search_memory_mb: int | None = None) -> None:
        threads = Threads(cores)
        super().__init__(
            {
                servicers.SIMULATOR: lambda: servicers.make_simulator(threads),
                servicers.GENERATOR: lambda: servicers.make_generator(threads, search_memory_mb),
                servicers.OPTIMIZER: lambda: servicers.make_optimizer(self, self),
            }
        )
