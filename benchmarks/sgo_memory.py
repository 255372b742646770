"""Peak memory of `denox solve --method sgo` as the count of schedules grows."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from benchmarks import fleets
from benchmarks.measure import DENOX, drop_user_variables, measure

_ROW = "{:>7} {:>16} {:>9} {:>9}  {}"


def run(years: int, objective: str, folder: Path) -> None:
    """One plant with an outage a year, each of which multiplies the count by about 13."""
    fleets.write_fleet(fleets.Recipe(plants=1, years=years, slots=4, catalysts=3), folder)
    solve = [*DENOX, "solve", str(folder), "--json", "--method", "sgo"]
    result = measure([*solve, "--set", f"objective={objective}"])
    if not result.output:
        sys.exit(f"denox failed: {result.errors.strip()}")
    response = json.loads(result.output)
    scored = int(response["statistics"]["candidates_scored"])
    figures = f"{scored:,}", f"{result.seconds:.1f}", f"{result.peak_mb:.0f}"
    print(_ROW.format(years, *figures, response["status"].removeprefix("STATUS_")), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sgo_memory", description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[4, 5, 6], choices=range(1, 7))
    parser.add_argument(
        "--objective", default="min_cost", choices=["min_cost", "max_removal", "max_rp"]
    )
    arguments = parser.parse_args()
    drop_user_variables()
    print(_ROW.format("outages", "schedules scored", "seconds", "peak MB", "status"))
    for years in arguments.years:
        with tempfile.TemporaryDirectory(prefix="denox-") as folder:
            run(years, arguments.objective, Path(folder, "fleet"))


if __name__ == "__main__":
    main()
