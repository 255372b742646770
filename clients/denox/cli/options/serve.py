"""The options of denox serve."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from denox.rpc import addresses

_DEFAULT_PORTS = {"simulator": 50052, "generator": 50053, "optimizer": 50051, "all": 50051}
_MOST_MB = 2**24
_DAY_SECONDS = 86_400


def options_of(kind: type, args: Namespace) -> Any:
    """Fill a dataclass from the arguments of the same names. An absent option is None."""
    return kind(**{name: getattr(args, name, None) for name in kind.__annotations__})


def add_options(parser: ArgumentParser, service: str) -> None:
    add = parser.add_argument
    _add_server_options(parser, addresses.Address(addresses.LOOPBACK, _DEFAULT_PORTS[service]))
    if service == "optimizer":
        for called in ("simulator", "generator"):
            text = f"the {called}'s replicas, which are called in turn; a name stands for all its"
            text += " addresses, and dns://IP:PORT/HOST:PORT asks that DNS server"
            replicas = _address(_parse_replicas, "HOST:PORT,...") | {"action": "extend"}
            add(f"--{called}", **replicas, dest=f"{called}s", required=True, help=text)
    else:
        add("--threads", **_count(), help="threads for each call (default: one a core)")
    if service in ("generator", "all"):
        text = "a search that needs more ends early, with a bound that holds (default: 1500)"
        add("--search-memory", **_count(_MOST_MB, "MB"), dest="search_memory_mb", help=text)
    if service in ("optimizer", "all"):
        _add_job_options(parser)
    _add_security_options(parser, service)


def _add_server_options(parser: ArgumentParser, listen: addresses.Address) -> None:
    add = parser.add_argument
    text = f"where to listen; port 0 takes a free one (default: {listen})"
    add("--listen", **_address(), default=listen, help=text)
    add("--metrics", **_address(), help="serve Prometheus metrics here")
    text = 'serve only gRPC health here, in plaintext: service "" is readiness, and "liveness"'
    add("--health", **_address(), help=f"{text} is SERVING while the process lives")
    text = "refuse calls beyond this many at once; an optimizer also takes 256 watches and 64"
    text += " other job calls (default: %(default)s)"
    add("--max-calls", **_count(), default=32, help=text)
    text = "how long calls may run on after a signal to stop (default: %(default)s)"
    add("--grace", **_seconds(0), dest="grace_seconds", default=20, help=text)
    text = "the least level of the JSON lines on standard error (default: %(default)s)"
    levels = ("debug", "info", "warning", "error")
    add("--log-level", type=str.lower, choices=levels, default="info", help=text)


def _add_job_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("jobs").add_argument
    text = "sqlite:///PATH or postgresql://USER@HOST/DATABASE (default: denox/jobs.db in"
    text += " $XDG_STATE_HOME or ~/.local/state)"
    add("--store", metavar="URL", dest="store_url", help=text)
    text = "jobs at once, and as many plain solves (default: one a core)"
    add("--jobs", **_count(), dest="concurrency", help=text)
    text = "how long a job is kept after it ends (default: %(default)s, a week)"
    kept = _seconds(0.1, 3650 * _DAY_SECONDS)
    add("--keep-jobs", **kept, dest="keep_seconds", default=7 * _DAY_SECONDS, help=text)
    text = "how long a silent optimizer keeps its jobs (default: %(default)s)"
    add("--lease", **_seconds(0.1), dest="lease_seconds", default=15, help=text)
    text = "end a solve whose worker and solver use more (default: no limit)"
    add("--job-memory", **_count(_MOST_MB, "MB"), dest="worker_memory_mb", help=text)
    text = "refuse jobs while this many are queued (default: %(default)s)"
    add("--max-queued", **_count(10**8), default=10_000, help=text)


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


def _parse_replicas(text: str) -> list[addresses.Replica]:
    # A store's URL, given here by mistake, must stay whole for its password to be hidden.
    return [addresses.parse_replica(part) for part in ([text] if "@" in text else text.split(","))]


# The functions below return the `type` and `metavar` of one kind of option.


def _address(read: Callable[[str], Any] = addresses.parse_address, form: str = "HOST:PORT") -> Any:
    def parse(text: str) -> Any:
        try:
            return read(text)
        except addresses.AddressError as error:
            raise ArgumentTypeError(str(error)) from error

    return {"type": parse, "metavar": form}


def _count(most: int = 1024, unit: str = "N") -> Any:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= most):
            raise ArgumentTypeError(f"{text!r} is not a whole number from 1 to {most}")
        return int(text)

    return {"type": parse, "metavar": unit}


def _seconds(least: float, most: float = _DAY_SECONDS) -> Any:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if least <= float(text) <= most:
                return float(text)
        raise ArgumentTypeError(f"{text!r} is not a number of seconds from {least} to {most}")

    return {"type": parse, "metavar": "SECONDS"}
