"""Runs jobs while processes are killed at random, then compares one simulator with two."""

import argparse
import os
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import drop_user_variables
from benchmarks.service import FORK_SUPPORT


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.service", description=__doc__)
    parser.add_argument("--part", choices=("kills", "scale-out"), help="default: both")
    for flag, default, text in (
        ("--jobs", 500, "how many jobs; under 100, the scale-out part is small too"),
        ("--clients", 20, "how many submit and wait at once"),
        ("--seed", 1, "of the fleets and the kills"),
        ("--patience", 420, "seconds after which a job that has not ended counts as lost"),
    ):
        parser.add_argument(flag, type=int, default=default, help=f"{text} (default: {default})")
    args = parser.parse_args()
    if min(args.jobs, args.clients, args.patience) < 1:
        parser.error("--jobs, --clients and --patience must be at least 1")
    if sys.platform != "linux":
        parser.error("it pins processes to cores, which needs Linux")
    drop_user_variables()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Restarting PostgreSQL under another account forks this process while its clients are in
    # calls. The child only runs exec, but gRPC's fork handlers would abort it first.
    os.environ[FORK_SUPPORT] = "0"
    from benchmarks.service import durability, scale_out  # gRPC reads that as it loads

    sound = True
    with TemporaryDirectory(prefix="denox-") as folder:
        if args.part != "scale-out":
            load = durability.Load(args.jobs, args.clients, args.seed, args.patience)
            sound = durability.run(load, Path(folder))
        if args.part != "kills":
            sound &= scale_out.run(Path(folder), small=args.jobs < 100)
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
