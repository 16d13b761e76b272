"""Knapsacks with uncertain weights: python -m benchmarks.stochastic [PART ...].

Hypervolume is relative to the pooled front's, with the reference a tenth of its range beyond its worst values.
Share is the part of the pooled front that a method found.
The parts supported, exact, shares and ranks follow the tables of Guerrouma (2023).
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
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
TWO_STAGE_CASES = ((50, 2, 1.0), (500, 2, 3.0))  # and seconds
TWO_STAGE_SEEDS = range(1, 6)
PROOF_CASES = {
    "stochastic_knapsack": ((30, 2), (30, 5), (50, 2), (50, 3), (80, 2), (100, 2)),
    "two_stage_knapsack": ((12, 3), (18, 3), (20, 2), (23, 2), (27, 2)),
}
SUPPORTED_CASES = ((20, 2), (25, 2), (25, 3), (25, 4), (30, 2), (30, 3), (30, 4))  # items, bags
RANK_CASES = ((50, 3), (200, 5), (500, 5))
EXACT_SIZES, THESIS_SEEDS = (15, 20, 50), range(1, 6)
SHARE_CASES, POOLED_RUNS = ((100, 2), (200, 2), (100, 3), (50, 4)), 20
EQUAL_S, PYMOO_S, PROOF_S = 1.0, 60.0, 20.0
ENDLESS = 10**9  # iterations, so that only the clock stops a method


def problem_of(kind: str, size: int, count: int, seed: int = 1) -> Json:
    return generated(kind, size, count)(Random(seed))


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


def scores(fronts: dict[str, np.ndarray]) -> dict[str, tuple[int, float, float]]:
    """Each front's points, hypervolume and share."""
    fronts = {name: front.round(3) for name, front in fronts.items()}
    pooled = moocore.filter_dominated(np.vstack(list(fronts.values())))
    reference, members = pooled.max(axis=0) + np.ptp(pooled, axis=0) / 10, set(map(tuple, pooled))
    whole = moocore.hypervolume(pooled, ref=reference)
    return {
        name: (
            len(front),
            moocore.hypervolume(front, ref=reference) / whole,
            len(members.intersection(map(tuple, front))) / len(members),
        )
        for name, front in fronts.items()
    }


def compare(title: str, *contests: dict[str, np.ndarray]) -> None:
    """The means over several problems."""
    scored = list(map(scores, contests))
    print(f"\n{title}\n{'':14}{'points':>8}{'hypervolume':>13}{'share':>8}")
    for name in contests[0]:
        points, hypervolume, share = np.mean([contest[name] for contest in scored], axis=0)
        print(f"{name:14}{points:8,.0f}{hypervolume:13.4f}{share:8.1%}")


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
        contests = [
            {
                name: moserve(document, seconds, {"method": name, "iterations": ENDLESS})
                for name in ("auto", "mthm", "mthmn")
            }
            for document in (problem_of("two_stage_knapsack", size, count, seed) for seed in TWO_STAGE_SEEDS)
        ]
        gap = np.mean([outcomes["auto"].gap or 0 for outcomes in contests])
        fronts = ({name: costs(outcome) for name, outcome in outcomes.items()} for outcomes in contests)
        compare(f"{size} items, {seconds:g} s, gap of auto {gap:.3f}", *fronts)


def measure_proofs() -> None:
    rows = []
    for kind, cases in PROOF_CASES.items():
        for size, count in cases:
            outcome = moserve(problem_of(kind, size, count), PROOF_S)
            figures = f"{len(outcome.points):,}", percent(outcome.gap), f"{outcome.seconds:.2f} s"
            rows.append([kind, str(size), str(count), *figures])
    print_table(["kind", "items", "objectives", "points", "gap", "time"], rows)


def thesis_problem(size: int, bags: int, seed: int) -> Json:
    """Each bag but the last holds 40 to 60 % of its part of the weight. The last makes up a half in all."""
    document, random = problem_of("two_stage_knapsack", size, 2, seed), Random(seed)
    half = sum(document["capacities"])
    capacities = [round(random.uniform(0.8, 1.2) * half / bags) for _ in range(bags - 1)]
    return document | {"capacities": [*capacities, half - sum(capacities)]}


def proof_figures(outcomes: list[Outcome]) -> list[str]:
    points, seconds = ([len(outcome.points) for outcome in outcomes], [outcome.seconds for outcome in outcomes])
    proven = f"{sum(outcome.is_complete for outcome in outcomes)} of {len(outcomes)}"
    return [proven, f"{min(points)} to {max(points)}", f"{np.median(seconds):.2f} s", f"{max(seconds):.2f} s"]


def measure_supported() -> None:
    rows = []
    for size, bags in SUPPORTED_CASES:
        outcomes = [moserve(thesis_problem(size, bags, seed), PROOF_S, {"goal": "supported"}) for seed in THESIS_SEEDS]
        rows.append([str(size), str(bags), *proof_figures(outcomes)])
    print_table(["items", "bags", "proven", "points", "median", "longest"], rows)


def measure_exact() -> None:
    """The generator's penalty is twice the thesis's."""
    rows = []
    for size, divisor in product(EXACT_SIZES, (2, 1)):
        documents = [problem_of("stochastic_knapsack", size, 2, seed) for seed in THESIS_SEEDS]
        penalty = documents[0]["penalty"] // divisor
        outcomes = [moserve(document | {"penalty": penalty}, PROOF_S) for document in documents]
        rows.append([str(size), str(penalty), *proof_figures(outcomes)])
    print_table(["items", "penalty", "proven", "points", "median", "longest"], rows)


def measure_shares() -> None:
    """The thesis's protocol: pool the fronts of many runs of each method, with its own number of generations."""
    rows = []
    for size, count in SHARE_CASES:
        document, fronts, seconds = problem_of("stochastic_knapsack", size, count), {}, []
        for method in ("masnpl", "nsga2"):
            outcomes = [moserve(document, PROOF_S, {"method": method, "seed": seed}) for seed in range(POOLED_RUNS)]
            fronts[method] = moocore.filter_dominated(np.vstack(list(map(costs, outcomes))))
            seconds.append(f"{sum(outcome.seconds for outcome in outcomes):.1f} s")
        memetic, plain = (share for _, _, share in scores(fronts).values())
        rows.append([str(size), str(count), f"{memetic:.0%}", f"{plain:.0%}", *seconds])
    print_table(["items", "objectives", "masnpl's share", "nsga2's", "masnpl's time", "nsga2's"], rows)


def measure_ranks() -> None:
    """The thesis's protocol: the time for 50 generations, and how many of the last population have rank 1."""
    rows = []
    for (size, bags), method in product(RANK_CASES, ("mthmn", "mthm")):
        outcomes = [moserve(thesis_problem(size, bags, seed), PYMOO_S, {"method": method}) for seed in range(1, 4)]
        rank, seconds = np.mean([(outcome.statistics["first rank"], outcome.seconds) for outcome in outcomes], axis=0)
        rows.append([str(size), str(bags), method, f"{rank:.0f}", f"{seconds:.2f} s"])
    print_table(["items", "bags", "method", "rank 1", "time"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="by default all")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where pymoo's fronts are kept between runs")
    arguments = parser.parse_args()
    parts = {
        "proofs": measure_proofs,
        "quadratic": lambda: measure_quadratic(arguments.keep),
        "two_stage": measure_two_stage,
        "supported": measure_supported,
        "exact": measure_exact,
        "shares": measure_shares,
        "ranks": measure_ranks,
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
