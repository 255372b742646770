"""denox explain: what each piece of work is worth, which limits bind, and what a ton costs."""

import argparse

from denox.cli.commands import solving

_EPILOG = """\
The only method that explains is pricing. Where no limit or outage ties the
plants together, the gap is 0 by default."""


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "explain",
        help="say why the best plan is the best",
        description="Find the best plan. Then say what the best plan without each piece of its\n"
        "work would cost, or which limit would break; which limit binds each plant;\n"
        "what each cap or budget of the fleet's periods costs; and what one\n"
        "more ton of NOx removed would cost.",
    )
    solving.add_arguments(parser, "explain", out="the fleet with the plan that is explained")
    parser.epilog = _EPILOG
