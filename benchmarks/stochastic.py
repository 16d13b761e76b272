"""Knapsacks with uncertain weights: python -m benchmarks.stochastic {proofs,quadratic,two_stage}.

Hypervolume is relative to the pooled front's, with the reference a tenth of its range beyond its worst values.
Share is the part of the pooled front that a method found.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any

import moocore
import numpy as np

from benchmarks.instances import generated
from benchmarks.measure import Json, Outcome, moserve, print_table
from moserve.jobs.kernels import choose_cache
from moserve.process import use_one_blas_thread
from schemas.text import percent
from solvers.judging.uncertainty import expected_overload

QUADRATIC_CASES = ((50, 2), (100, 3), (200, 5))  # items, objectives
TWO_STAGE_CASES = ((50, 2, 1.0), (500, 2, 10.0))  # and seconds
PROOF_CASES = {
    "stochastic_knapsack": ((30, 2), (30, 5), (50, 2), (50, 3), (80, 2), (100, 2)),
    "two_stage_knapsack": ((12, 3), (18, 2), (20, 2)),
}
EQUAL_S, PYMOO_S, PROOF_S = 1.0, 60.0, 20.0
ENDLESS = 10**9  # iterations, so that only the clock stops a method


def problem_of(kind: str, size: int, count: int) -> Json:
    return generated(kind, size, count)(Random(1))


def costs(outcome: Outcome) -> np.ndarray:
    return -np.array(list(outcome.points))


def pymoo_fronts(size: int, count: int) -> dict[str, np.ndarray]:
    """NSGA-II with a population of 100 and vectorised costs. Like ours, it keeps the best of all that it has seen."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling

    document = problem_of("stochastic_knapsack", size, count)
    means, variances = np.array(document["mean"], float), np.array(document["variance"], float)
    matrices = [
        np.diag(o["values"] * means) + o["pair_values"] * (means + means[:, None]) for o in document["objectives"]
    ]
    seen = []

    class Knapsack(Problem):
        def _evaluate(self, packed: np.ndarray, out: dict[str, Any]) -> None:
            x = packed.astype(float)
            overloads = np.array(list(map(expected_overload, document["capacity"] - x @ means, x @ variances)))
            profits = np.column_stack([((x @ matrix) * x).sum(axis=1) for matrix in matrices])
            out["F"] = document["penalty"] * overloads[:, None] - profits
            seen.append(out["F"])

    operators = {"sampling": BinaryRandomSampling(), "crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    algorithm = NSGA2(pop_size=100, **operators)
    algorithm.setup(Knapsack(n_var=size, n_obj=count, xl=0, xu=1, vtype=bool), termination=("n_gen", ENDLESS), seed=1)
    start, generations = time.perf_counter(), {}
    for seconds in (EQUAL_S, PYMOO_S):
        while time.perf_counter() - start < seconds:
            algorithm.next()
        generations[f"pymoo, {seconds:g} s"] = len(seen)
    return {name: moocore.filter_dominated(np.vstack(seen[:end])) for name, end in generations.items()}


def compare(title: str, fronts: dict[str, np.ndarray]) -> None:
    fronts = {name: front.round(3) for name, front in fronts.items()}
    pooled = moocore.filter_dominated(np.vstack(list(fronts.values())))
    reference, members = pooled.max(axis=0) + np.ptp(pooled, axis=0) / 10, set(map(tuple, pooled))
    print(f"\n{title}: {len(pooled):,} points pooled\n{'':14}{'points':>8}{'hypervolume':>13}{'share':>8}")
    whole = moocore.hypervolume(pooled, ref=reference)
    for name, front in fronts.items():
        share = len(members.intersection(map(tuple, front))) / len(members)
        print(f"{name:14}{len(front):8,}{moocore.hypervolume(front, ref=reference) / whole:13.4f}{share:8.1%}")


def measure_quadratic(folder: Path | None) -> None:
    """Everything runs on one thread. pymoo's fronts are kept in the folder, and read from it if they are there."""
    paths = {case: folder / "pymoo-{}-{}.npz".format(*case) for case in QUADRATIC_CASES} if folder else {}
    rivals = {case: dict(np.load(path)) for case, path in paths.items() if path.exists()}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        futures = {case: pool.submit(pymoo_fronts, *case) for case in QUADRATIC_CASES if case not in rivals}
    for case, future in futures.items():
        rivals[case] = future.result()
        if folder:
            np.savez(paths[case], **rivals[case])
    for case in QUADRATIC_CASES:
        document = problem_of("stochastic_knapsack", *case)
        fronts = {
            f"{method}, {EQUAL_S:g} s": costs(
                moserve(document, EQUAL_S, {"method": method, "threads": 1, "iterations": iterations})
            )
            for method, iterations in (("auto", None), ("masnpl", ENDLESS), ("nsga2", ENDLESS))
        }
        compare("{} items, {} objectives".format(*case), fronts | rivals[case])


def measure_two_stage() -> None:
    for size, count, seconds in TWO_STAGE_CASES:
        document = problem_of("two_stage_knapsack", size, count)
        outcomes = {
            name: moserve(document, seconds, {"method": name, "iterations": ENDLESS})
            for name in ("auto", "mthm", "mthmn")
        }
        title = (
            f"{size} items, {len(document['capacities'])} bags, {seconds:g} s, gap of auto {outcomes['auto'].gap:.3f}"
        )
        compare(title, {name: costs(outcome) for name, outcome in outcomes.items()})


def measure_proofs() -> None:
    rows = []
    for kind, cases in PROOF_CASES.items():
        for size, count in cases:
            outcome = moserve(problem_of(kind, size, count), PROOF_S)
            figures = f"{len(outcome.points):,}", percent(outcome.gap), f"{outcome.seconds:.2f} s"
            rows.append([kind, str(size), str(count), *figures])
    print_table(["kind", "items", "objectives", "points", "gap", "time"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="by default all three")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where pymoo's fronts are kept between runs")
    arguments = parser.parse_args()
    parts = {
        "proofs": measure_proofs,
        "quadratic": lambda: measure_quadratic(arguments.keep),
        "two_stage": measure_two_stage,
    }
    if strays := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts {sorted(strays)}: choose from {list(parts)}")
    use_one_blas_thread()
    choose_cache()
    for part in arguments.parts or parts:
        parts[part]()
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
