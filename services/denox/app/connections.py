"""How a job's worker reaches a simulator and a generator. Each way can be pickled."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import grpc

from denox.app.channel import EmbeddedChannel
from denox.rpc.addresses import Replica
from denox.rpc.client.channels import open_channel
from denox.rpc.security.settings import ChannelSecurity


@dataclass(frozen=True)
class Remote:
    simulators: Sequence[Replica]
    generators: Sequence[Replica]
    security: ChannelSecurity | None = None

    @contextmanager
    def __call__(self) -> Iterator[tuple[grpc.Channel, grpc.Channel]]:
        with (
            open_channel(self.simulators, self.security) as simulator,
            open_channel(self.generators, self.security) as generator,
        ):
            yield simulator, generator


@dataclass(frozen=True)
class InProcess:
    cores: int | None = None
    search_memory_mb: int | None = None

    @contextmanager
    def __call__(self) -> Iterator[tuple[EmbeddedChannel, EmbeddedChannel]]:
        with EmbeddedChannel(self.cores, self.search_memory_mb) as channel:
            yield channel, channel
