"""Distance against time on models too hard to prove: python -m benchmarks.planning [--seconds 20] [NAME ...]

The distance is the additive epsilon indicator to the non-dominated points of all contenders at the end, as a share of
their ranges. Each clock starts once the contender has its libraries loaded and the problem read.
"""

import argparse
from collections.abc import Collection
from random import Random

from benchmarks.arrays import Floats
from benchmarks.distances import distance, signs_of
from benchmarks.evolution import nsga2_on_milp
from benchmarks.highs_sweep import highs_sweep
from benchmarks.measure import Outcome, Point, isolated, moserve, percentage, print_table
from benchmarks.planning_models import MODELS

MOMENTS = (0.1, 0.25, 1)  # as shares of the time
CONTENDERS = ("moserve", "HiGHS sweep", "NSGA-II")


def progress(outcome: Outcome, pool: Collection[Point], signs: Floats, cap_s: float) -> str:
    """What a contender finds after the time is up joins the pool, but does not count for it."""
    stages = ([point for point, at in outcome.found_at.items() if at <= share * cap_s] for share in MOMENTS)
    return " / ".join(percentage(distance(points, pool, signs)) for points in stages)


def measure(name: str, cap_s: float, threads: int) -> list[str]:
    document = MODELS[name](Random(1))
    outcomes = [
        isolated(moserve, document, cap_s, {"threads": threads}),
        isolated(highs_sweep, document, cap_s, threads),
        isolated(nsga2_on_milp, document, cap_s),
    ]
    pool = {point for outcome in outcomes for point in outcome.points}
    signs = signs_of(document)
    cells = [cell for o in outcomes for cell in (progress(o, pool, signs, cap_s), f"{len(o.points):,}")]
    return [name, f"{len(document['variables']):,}", *cells, percentage(outcomes[0].gap)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(MODELS)}; all by default")
    parser.add_argument("--seconds", type=float, default=20, help="for each contender on each model")
    parser.add_argument("--threads", type=int, default=2, help="for moserve and HiGHS")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in MODELS]:
        parser.error(f"unknown model {unknown[0]}: choose from {', '.join(MODELS)}")
    moments = " / ".join(f"{share * arguments.seconds:g}" for share in MOMENTS)
    columns = [column for contender in CONTENDERS for column in (f"{contender} at {moments} s", "points")]
    rows = [measure(name, arguments.seconds, arguments.threads) for name in arguments.names or MODELS]
    print_table(["model", "variables", *columns, "moserve's gap"], rows)


if __name__ == "__main__":
    main()
