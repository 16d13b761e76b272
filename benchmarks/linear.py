"""The corners of linear programs, beside Bensolve if its wrapper benpy is installed: python -m benchmarks.linear"""

import contextlib
import itertools
import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.measure import Json, isolated, moserve, print_table

CAP_S = 30


class Program(NamedTuple):
    """Minimise costs @ x, with least <= matrix @ x <= most and 0 <= x <= upper."""

    matrix: NDArray[Any]
    least: NDArray[Any]
    most: NDArray[Any]
    costs: NDArray[Any]
    upper: float

    def document(self) -> Json:
        def terms(row: NDArray[Any]) -> dict[str, float]:
            return {f"x{j}": float(row[j]) for j in np.flatnonzero(row)}

        def limit(value: float) -> float | None:
            return float(value) if np.isfinite(value) else None

        variable, rows = {"type": "continuous", "max": limit(self.upper)}, zip(*self[:3], strict=True)
        return {
            "kind": "milp",
            "variables": [{"name": f"x{j}", **variable} for j in range(self.costs.shape[1])],
            "objectives": [{"name": f"f{k}", "sense": "min", "terms": terms(row)} for k, row in enumerate(self.costs)],
            "constraints": [{"terms": terms(row), "min": limit(low), "max": limit(high)} for row, low, high in rows],
        }


def packing(height: int, width: int, count: int, density: float = 0.3) -> Program:
    random = np.random.default_rng(0)
    matrix = random.integers(1, 100, (height, width)) * (random.random((height, width)) < density)
    costs = -random.integers(1, 1000, (count, width))
    return Program(matrix, np.full(height, -np.inf), matrix.sum(axis=1) // 3, costs, 1)


def transport(plants: int, shops: int, count: int) -> Program:
    random = np.random.default_rng(0)
    matrix = np.vstack([np.kron(np.eye(plants), np.ones(shops)), np.kron(np.ones(plants), np.eye(shops))])
    demands = random.integers(100, 5000, shops)
    supplies = np.full(plants, int(1.15 * demands.sum() / plants))
    costs = random.uniform(1, 90, (count, plants * shops)).round(2)
    return Program(matrix, np.append(np.full(plants, -np.inf), demands), np.append(supplies, demands), costs, np.inf)


def zonotope(side: int, count: int) -> Program:
    """The "bensolvehedron" of Löhne and Weißing, whose every face is degenerate."""
    costs = np.array(list(itertools.product(range(side), repeat=count))).T - (side - 1) / 2
    return Program(np.eye(side**count), np.zeros(side**count), np.ones(side**count), costs, np.inf)


PROGRAMS: dict[str, Callable[[], Program]] = {
    "packing, 50 × 200, 2 objectives": lambda: packing(50, 200, 2),
    "packing, 25 × 70, 3": lambda: packing(25, 70, 3),
    "packing, 15 × 36, 4": lambda: packing(15, 36, 4),
    "packing, 12 × 24, 5": lambda: packing(12, 24, 5),
    "packing, 300 × 1,500, 2": lambda: packing(300, 1500, 2, 0.02),
    "transport, 140 × 4,000, 2": lambda: transport(40, 100, 2),
    "transport, 40 × 300, 3": lambda: transport(10, 30, 3),
    "zonotope, 343 × 343, 3": lambda: zonotope(7, 3),
}


def bensolve(name: str, variant: str) -> tuple[int, float]:
    """Its corners, and its seconds."""
    import benpy

    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    program = PROGRAMS[name]()
    lower, upper = np.full((2, program.costs.shape[1]), [[0], [program.upper]])
    problem = benpy.vlpProblem(
        B=program.matrix, a=program.least, b=program.most, P=program.costs, l=lower, s=upper, opt_dir=1
    )
    problem.options |= {"message_level": 0, "bounded": True, "alg_phase2": variant}
    start = time.perf_counter()
    solution = benpy.solve(problem)
    return sum(solution.Primal.vertex_type), time.perf_counter() - start


def against(name: str, variant: str, seconds: float) -> str:
    with multiprocessing.get_context("spawn").Pool(1) as pool, contextlib.suppress(multiprocessing.TimeoutError):
        corners, theirs = pool.apply_async(bensolve, (name, variant)).get(CAP_S)
        return f"{theirs / seconds:.1f}×, {corners:,}"
    return f"> {CAP_S / seconds:.0f}×"


def main() -> None:
    variants, rows = ["primal", "dual"] if find_spec("benpy") else [], []
    for name, build in PROGRAMS.items():
        ours = isolated(moserve, build().document(), CAP_S, {"goal": "supported"})
        corners = f"{len(ours.points):,}{'' if ours.is_complete else ', unproven'}"
        rows.append([name, corners, f"{ours.seconds:.2f} s", *(against(name, v, ours.seconds) for v in variants)])
    print_table(["program", "corners", "moserve", *(f"Bensolve, {variant}" for variant in variants)], rows)


if __name__ == "__main__":
    main()
