"""Makes each servicer. A service's code is imported only when its servicer is made."""

import grpc

from denox.rpc.threads import Threads

SIMULATOR = "denox.v1.SimulatorService"
GENERATOR = "denox.v1.GeneratorService"
OPTIMIZER = "denox.v1.OptimizerService"
JOBS = "denox.v1.JobService"


def make_simulator(threads: Threads) -> object:
    from denox.simulator.servicer import Simulator

    return Simulator(threads)


def make_generator(threads: Threads, search_memory_mb: int | None = None) -> object:
    from denox.generator.pricing.levels import DEFAULT_MEMORY_MB
    from denox.generator.servicer import Generator

    return Generator(threads, search_memory_mb or DEFAULT_MEMORY_MB)


def make_optimizer(simulator: grpc.Channel, generator: grpc.Channel) -> object:
    from denox.optimizer.servicer import Optimizer

    return Optimizer(simulator, generator)
