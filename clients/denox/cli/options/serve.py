"""The options of denox serve."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from denox.rpc.addresses import (
    LOOPBACK,
    Address,
    AddressError,
    Replica,
    parse_address,
    parse_replica,
)

_DEFAULT_PORTS = {"simulator": 50052, "generator": 50053, "optimizer": 50051, "all": 50051}
_MOST_AT_ONCE = 1024
_MOST_MB = 2**24
_DAY_SECONDS = 86_400


def add_options(parser: ArgumentParser, service: str) -> None:
    _add_server_options(parser, Address(LOOPBACK, _DEFAULT_PORTS[service]))
    if service == "optimizer":
        _add_replica_options(parser)
    else:
        threads = "threads for each call (default: one a core)"
        parser.add_argument("--threads", type=_count(), metavar="N", help=threads)
    if service in ("generator", "all"):
        memory = "a search that needs more ends early, with a bound that holds (default: 1500)"
        parser.add_argument("--search-memory", type=_count(_MOST_MB), metavar="MB", help=memory)
    if service in ("optimizer", "all"):
        _add_job_options(parser)
    _add_security_options(parser, service)


def _add_server_options(parser: ArgumentParser, listen: Address) -> None:
    add = parser.add_argument
    where = f"where to listen; port 0 takes a free one (default: {listen})"
    add("--listen", type=_address, default=listen, metavar="HOST:PORT", help=where)
    add("--metrics", type=_address, metavar="HOST:PORT", help="serve Prometheus metrics here")
    add(
        "--health",
        type=_address,
        metavar="HOST:PORT",
        help='serve only gRPC health here, in plaintext: service "" is readiness, and "liveness"'
        " is SERVING while the process lives",
    )
    add(
        "--max-calls",
        type=_count(),
        default=32,
        metavar="N",
        help="refuse calls beyond this many at once; an optimizer also takes 256 watches and 64"
        " other job calls (default: %(default)s)",
    )
    add(
        "--grace",
        type=_seconds(0, _DAY_SECONDS),
        default=20,
        metavar="SECONDS",
        help="how long calls may run on after a signal to stop (default: %(default)s)",
    )
    add(
        "--log-level",
        type=str.lower,
        choices=("debug", "info", "warning", "error"),
        default="info",
        help="the least level of the JSON lines on standard error (default: %(default)s)",
    )


def _add_replica_options(parser: ArgumentParser) -> None:
    for service in ("simulator", "generator"):
        parser.add_argument(
            f"--{service}",
            type=_replicas,
            action="extend",
            required=True,
            metavar="HOST:PORT,...",
            help=f"the {service}'s replicas, which are called in turn; a name stands for all its"
            " addresses, and dns://IP:PORT/HOST:PORT asks that DNS server",
        )


def _add_job_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("jobs").add_argument
    add(
        "--store",
        metavar="URL",
        help="sqlite:///PATH or postgresql://USER@HOST/DATABASE (default: denox/jobs.db in"
        " $XDG_STATE_HOME or ~/.local/state)",
    )
    at_once = "jobs at once, and as many plain solves (default: one a core)"
    add("--jobs", type=_count(), metavar="N", help=at_once)
    add(
        "--keep-jobs",
        type=_seconds(0.1, 3650 * _DAY_SECONDS),
        default=7 * _DAY_SECONDS,
        metavar="SECONDS",
        help="how long a job is kept after it ends (default: %(default)s, a week)",
    )
    add(
        "--lease",
        type=_seconds(0.1, _DAY_SECONDS),
        default=15,
        metavar="SECONDS",
        help="how long a silent optimizer keeps its jobs (default: %(default)s)",
    )
    memory = "end a solve whose worker and solver use more (default: no limit)"
    add("--job-memory", type=_count(_MOST_MB), metavar="MB", help=memory)
    add(
        "--max-queued",
        type=_count(10**8),
        default=10_000,
        metavar="N",
        help="refuse jobs while this many are queued (default: %(default)s)",
    )


def _add_security_options(parser: ArgumentParser, service: str) -> None:
    group = parser.add_argument_group(
        "security", "Beyond loopback a server needs TLS, and --tokens or --tls-client-ca."
    )
    files = {
        "--tls-cert": "serve TLS with this certificate chain (PEM)",
        "--tls-key": "its private key (PEM, with no passphrase)",
        "--tls-client-ca": "require client certificates from these authorities (PEM)",
        "--tokens": 'require a bearer token from these "NAME TOKEN" lines; changes apply at once',
    }
    if service == "optimizer":
        files["--tls-ca"] = (
            "call the simulator and generator over TLS, trust these authorities (PEM), and"
            " present --tls-cert"
        )
        files["--replica-token-file"] = "send the token in this file to the simulator and generator"
    for option, purpose in files.items():
        group.add_argument(option, type=Path, metavar="FILE", help=purpose)
    group.add_argument("--insecure", action="store_true", help="lift that rule")


def _address(text: str) -> Address:
    try:
        return parse_address(text)
    except AddressError as error:
        raise ArgumentTypeError(str(error)) from error


def _replicas(text: str) -> list[Replica]:
    # Cut at a comma, a store's URL given by mistake would no longer look like one to hide.
    parts = [text] if "@" in text else text.split(",")
    try:
        return [parse_replica(part) for part in parts]
    except AddressError as error:
        raise ArgumentTypeError(str(error)) from error


def _count(most: int = _MOST_AT_ONCE) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= most):
            raise ArgumentTypeError(f"{text!r} is not a whole number from 1 to {most}")
        return int(text)

    return parse


def _seconds(least: float, most: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= float(text) <= most:
                return float(text)
        except ValueError:
            pass
        raise ArgumentTypeError(f"{text!r} is not a number of seconds from {least} to {most}")

    return parse
