"""Each source's headline problems, through the server: python -m benchmarks.headlines [SUITE ...] [--mkp FOLDER]

The two-stage knapsack, routing and linear programs have benchmarks of their own.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.growth import peak_memory
from benchmarks.instances import generated
from benchmarks.measure import Json, percentage, print_table
from benchmarks.paths import write_grid
from moserve import Client

SETTLING_S = 1.5  # in which the server starts its spare worker
# The best known values, after Lai, Hao, Glover and Lü (2018) and Xu, Li and Yin (2024).
CHU_BEASLEY = {
    "0.25_1": 116056,
    "0.25_2": 114810,
    "0.50_1": 218104,
    "0.50_2": 214648,
    "0.75_1": 301675,
    "0.75_2": 300055,
}
GLOVER_KOCHENBERGER = {1: 3766, 2: 3958, 3: 5656, 5: 7561, 6: 7680, 8: 18808, 9: 58091, 11: 95239}


class Case(NamedTuple):
    title: str
    arguments: Json  # of solve
    example: str = "shifts"  # that loads the same kernels
    record: int | None = None


def assignment(count: int, size: int, seed: int = 1, **options: object) -> Case:
    title = ", ".join(
        [f"{count} objectives, n = {size}, seed {seed}", *(f"{name} {value}" for name, value in options.items())]
    )
    return Case(title, {"problem": generated("assignment", size, count)(Random(seed)), **options})


def assignments(_: Path) -> Iterator[Case]:
    for count, size, gap in [
        (2, 50, 0),
        (3, 50, 0),
        (3, 95, 0),
        (4, 20, 0),
        (4, 30, 0),
        (5, 10, 0),
        (4, 50, 0.05),
        (5, 50, 0.05),
    ]:
        yield from (assignment(count, size, seed, gap=gap) for seed in (1, 2, 3))


def bbmoap(_: Path) -> Iterator[Case]:
    yield from (assignment(*shape, method="bbmoap") for shape in [(2, 20), (2, 50), (3, 10), (3, 20), (5, 10)])


def best(_: Path) -> Iterator[Case]:
    """Satla's preferences are weights from -100 to 100."""
    for count in (2, 3, 5):
        for seed in range(3):
            weights, (title, arguments, *_) = Random(seed).choices(range(-100, 101), k=count), assignment(count, 50)
            preference = {"sense": "min", "weights": weights}
            yield Case(f"{title}, weights {weights}", arguments | {"goal": "best", "preference": preference})


def paths(scratch: Path) -> Iterator[Case]:
    """Houas's class: two sums and two bottlenecks."""
    sums = [{"name": f"sum {k}", "sense": "min"} for k in (1, 2)]
    bottlenecks = [{"name": f"width {k}", "sense": "max", "combine": "min"} for k in (1, 2)]
    for side, title, is_to_all, options in [
        (100, "to one node", False, {}),
        (100, "to one node, all_solutions", False, {"all_solutions": True}),
        (30, "to all nodes", True, {}),
        (30, "to all nodes, all_solutions", True, {"all_solutions": True}),
    ]:
        source = write_grid(scratch / f"grid{side}.gr", side, 4)
        ends = {"source": "1"} if is_to_all else source["set"]
        settings = {"set": ends | {"objectives": sums + bottlenecks}}
        yield Case(f"{side} × {side} grid, {title}", source | settings | options, "commute")


def chu_beasley(folder: Path) -> Iterator[Case]:
    for name, record in CHU_BEASLEY.items():
        yield Case(
            name, {"path": str(folder / "chubeasley" / f"OR30x500-{name}.dat"), "time_limit_s": 60}, "portfolio", record
        )


def glover_kochenberger(folder: Path) -> Iterator[Case]:
    for number, record in GLOVER_KOCHENBERGER.items():
        yield Case(
            f"gk{number:02}",
            {"path": str(folder / "gk" / f"gk{number:02}.dat"), "time_limit_s": 10},
            "portfolio",
            record,
        )


Suite = Callable[[Path], Iterator[Case]]
GENERATED: dict[str, Suite] = {suite.__name__: suite for suite in (assignments, bbmoap, best, paths)}
PUBLIC: dict[str, Suite] = {suite.__name__: suite for suite in (chu_beasley, glover_kochenberger)}


def measure(case: Case, limit_s: float) -> tuple[Json, float, int]:
    """The job, its seconds from the call on, and the MB of a server of its own with its workers."""
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        client.wait(client.solve(path=f"example:{case.example}", method=case.arguments.get("method"))["job_id"])
        time.sleep(SETTLING_S)
        with peak_memory() as memory:
            start = time.perf_counter()
            job = client.wait(client.solve(**{"time_limit_s": limit_s} | case.arguments)["job_id"])
            return job, time.perf_counter() - start, max(memory)


def report(cases: Iterator[Case], limit_s: float) -> None:
    rows, shortfalls = [], []
    for case in cases:
        job, seconds, peak_mb = measure(case, limit_s)
        rows.append([case.title, f"{job['point_count']:,}", f"{seconds:.2f} s", f"{peak_mb:,} MB"])
        rows[-1] += [job["stop_reason"] or job["status"], percentage(job["gap"])]
        if case.record:
            shortfalls.append(1 - job["objectives"][0]["best"] / case.record)
            rows[-1].append(f"{shortfalls[-1]:.4%}")
    print_table(["case", "points", "time", "peak", "end", "gap", *["below the record"] * bool(shortfalls)], rows)
    if shortfalls:
        print(f"On average {statistics.mean(shortfalls):.4%} below the records.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(GENERATED | PUBLIC)}")
    parser.add_argument("--mkp", type=Path, help="it has chubeasley/OR30x500-0.25_1.dat, gk/gk01.dat, ...")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each generated problem")
    options = parser.parse_args()
    suites = GENERATED | (PUBLIC if options.mkp else {})
    if unknown := [name for name in options.suites if name not in suites]:
        parser.error(f"{unknown[0]} is no suite, or needs --mkp")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.suites or suites:
            report(suites[name](options.mkp.resolve() if name in PUBLIC else Path(scratch)), options.time_limit)


if __name__ == "__main__":
    main()
