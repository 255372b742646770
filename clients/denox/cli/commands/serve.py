"""denox serve: run one service, or all three, as a gRPC server."""

import argparse
import gc

from denox.cli.options.serve import add_options, options_of
from denox.cli.output.console import ExitStatus

_PURPOSES = {
    "simulator": "score schedules",
    "generator": "search for schedules",
    "optimizer": "plan fleets, with a simulator and a generator that run elsewhere",
    "all": "all three behind one port",
}


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "serve",
        help="run a service as a gRPC server",
        description="Run a service as a gRPC server, until SIGTERM or Ctrl-C.",
    )
    parser.set_defaults(run=run)
    services = parser.add_subparsers(dest="service", required=True)
    for service, purpose in _PURPOSES.items():
        add_options(services.add_parser(service, help=purpose), service)


def run(args: argparse.Namespace) -> int:
    import logging

    from denox.rpc.telemetry import logs

    gc.set_threshold(700)  # Restore Python's default: a server lives too long to delay collection.
    logs.configure(args.service, args.log_level)  # This must happen before gRPC is imported.

    from denox.app.security import SecurityOptions
    from denox.app.serve import ServerOptions, serve
    from denox.jobs.options import JobOptions
    from denox.jobs.store.errors import StoreError
    from denox.rpc.addresses import AddressError
    from denox.rpc.security.secret_files import SecurityError

    log = logging.getLogger(__name__)
    try:
        serve(*(options_of(kind, args) for kind in (ServerOptions, SecurityOptions, JobOptions)))
    except (SecurityError, StoreError, AddressError) as error:
        log.error("%s", error)
        return ExitStatus.FAILED if isinstance(error, AddressError) else ExitStatus.BAD_INPUT
    log.info("stopped")
    return ExitStatus.OK
