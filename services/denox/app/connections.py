"""The two ways in which an optimizer reaches a simulator and a generator.

With their arguments bound by functools.partial, both can be pickled and sent to a worker process.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import grpc

from denox.app.channel import EmbeddedChannel
from denox.rpc.addresses import Replica
from denox.rpc.client.channels import open_channel
from denox.rpc.security.settings import ChannelSecurity

Channels = Iterator[tuple[grpc.Channel, grpc.Channel]]


@contextmanager
def remote(
    simulators: Sequence[Replica], generators: Sequence[Replica], security: ChannelSecurity | None
) -> Channels:
    with open_channel(simulators, security) as first, open_channel(generators, security) as second:
        yield first, second


@contextmanager
def in_process(cores: int | None, search_memory_mb: int | None) -> Channels:
    with EmbeddedChannel(cores, search_memory_mb) as channel:
        yield channel, channel
