"""denox serve: run one service, or all three, as a gRPC server."""

import argparse
import sys
from contextlib import ExitStack, closing

from denox.serving.addresses import LOOPBACK, Address, AddressError, parse_address

_DEFAULT_PORTS = {"simulator": 50052, "generator": 50053, "optimizer": 50051, "all": 50051}
_PURPOSES = {
    "simulator": "score schedules",
    "generator": "search for schedules",
    "optimizer": "plan fleets, with a simulator and a generator that run elsewhere",
    "all": "all three in one process",
}
_MOST_AT_ONCE = 1024
_LONGEST_GRACE_SECONDS = 86_400


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "serve",
        help="run a service as a gRPC server",
        description="Run a service as a gRPC server, until SIGTERM or Ctrl-C.",
    )
    parser.set_defaults(run=run)
    services = parser.add_subparsers(dest="service", required=True)
    for service, purpose in _PURPOSES.items():
        options = services.add_parser(service, help=purpose)
        _add_server_options(options, Address(LOOPBACK, _DEFAULT_PORTS[service]))
        if service == "optimizer":
            _add_replica_options(options)
        else:
            options.add_argument(
                "--workers", type=_count, metavar="N", help="cores to use (default: all allowed)"
            )


def run(args: argparse.Namespace) -> int:
    import logging

    from denox.serving.server import Server

    form = f"%(asctime)s %(levelname)s denox serve {args.service}: %(message)s"
    logging.basicConfig(level=logging.INFO, format=form, stream=sys.stderr)
    with ExitStack() as resources:
        try:
            server = Server(_servicers(args, resources), args.listen, args.max_calls, args.metrics)
        except AddressError as error:
            print(f"denox serve: {error}", file=sys.stderr)
            return 1
        server.run(args.grace)
    return 0


def _servicers(args: argparse.Namespace, resources: ExitStack) -> dict[str, object]:
    from denox.embedded import EmbeddedChannel, servicers
    from denox.serving.channels import open_channel
    from denox.serving.workers import Workers

    if args.service == "optimizer":
        simulator = resources.enter_context(open_channel(args.simulator))
        generator = resources.enter_context(open_channel(args.generator))
        return {servicers.OPTIMIZER: servicers.make_optimizer(simulator, generator)}
    if args.service == "all":
        channel = resources.enter_context(EmbeddedChannel(args.workers))
        names = (servicers.SIMULATOR, servicers.GENERATOR, servicers.OPTIMIZER)
        return {name: channel.servicer(name) for name in names}
    workers = resources.enter_context(closing(Workers(args.workers)))
    if args.service == "simulator":
        return {servicers.SIMULATOR: servicers.make_simulator(workers)}
    return {servicers.GENERATOR: servicers.make_generator(workers)}


def _add_server_options(parser: argparse.ArgumentParser, listen: Address) -> None:
    parser.add_argument(
        "--listen",
        type=_address,
        default=listen,
        metavar="HOST:PORT",
        help=f"where to listen; port 0 takes a free one (default: {listen})",
    )
    parser.add_argument(
        "--metrics", type=_address, metavar="HOST:PORT", help="serve Prometheus metrics here"
    )
    parser.add_argument(
        "--max-calls",
        type=_count,
        default=32,
        metavar="N",
        help="refuse calls beyond this many at once (default: %(default)s)",
    )
    parser.add_argument(
        "--grace",
        type=_seconds,
        default=20,
        metavar="SECONDS",
        help="how long calls may run on after a signal to stop (default: %(default)s)",
    )


def _add_replica_options(parser: argparse.ArgumentParser) -> None:
    for service in ("simulator", "generator"):
        parser.add_argument(
            f"--{service}",
            type=_replicas,
            action="extend",
            required=True,
            metavar="HOST:PORT,...",
            help=f"the {service}'s replicas, which are called in turn",
        )


def _address(text: str) -> Address:
    try:
        return parse_address(text)
    except AddressError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _replicas(text: str) -> list[Address]:
    replicas = [_address(part) for part in text.split(",")]
    if any(replica.port == 0 for replica in replicas):
        raise argparse.ArgumentTypeError("no server listens on port 0")
    return replicas


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= _MOST_AT_ONCE):
        message = f"{text!r} is not a whole number from 1 to {_MOST_AT_ONCE}"
        raise argparse.ArgumentTypeError(message)
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) <= _LONGEST_GRACE_SECONDS:
            return float(text)
    except ValueError:
        pass
    message = f"{text!r} is not a number of seconds from 0 to {_LONGEST_GRACE_SECONDS}"
    raise argparse.ArgumentTypeError(message)
