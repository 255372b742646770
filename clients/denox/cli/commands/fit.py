"""denox fit: fit a fleet's parameters to its lab samples and field tests."""

import argparse

from denox.cli.options.connection import connect
from denox.cli.options.fleet_input import add_fleet_arguments, load
from denox.cli.options.out import add_out_arguments, check_out, saving_fleet
from denox.cli.output.console import ExitStatus, show
from denox.cli.output.message_json import as_json


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit decay and reactor potential to measurements",
        description="Fit decay_hours and k0_m_per_h to the lab results in samples.csv, and "
        "rp_factor to the field tests in readings.csv. Show how sure each is, and warn of "
        "outliers and of a newest measurement that is low.",
    )
    add_fleet_arguments(parser)
    add_out_arguments(parser, "the fitted fleet to this folder")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from denox.report.text.fit import fit_text

    loaded = load(args)
    check_out(args)
    with connect(args, loaded.sources) as client:
        response = client.fit(loaded.fleet)
    with saving_fleet(args, response.fleet, loaded.notes, "the fitted fleet"):
        show(as_json(response) if args.json else fit_text(response))
    return ExitStatus.OK
