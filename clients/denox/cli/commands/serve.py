"""denox serve: run one service, or all three, as a gRPC server."""

import argparse
import gc

from denox.cli.options.serve import add_options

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
    from denox.rpc.telemetry import logs

    gc.set_threshold(700)  # Python's own: a server lives too long to put off collecting
    logs.configure(args.service, args.log_level)  # before gRPC is imported

    from denox.app.serve import serve

    return serve(args)
