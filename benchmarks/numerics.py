"""What awkward ways of writing a model cost, as ratios to the plain model: python -m benchmarks.numerics"""

from itertools import combinations
from random import Random

from benchmarks.instances import lot_sizing
from benchmarks.measure import Json, isolated, moserve, print_table

CAP_S = 30
REPEATS = 3


def schedule(big_m: int, jobs: int = 9) -> Json:
    """One machine: weighted start times against the weight of the late jobs."""
    random = Random(1)
    lengths = [random.randint(1, 14) for _ in range(jobs)]
    rows = [
        f"s{j} + {length} <= {length + random.randint(0, 5 * jobs)} + {big_m} late{j}"
        for j, length in enumerate(lengths)
    ]
    binaries = [f"late{j}" for j in range(jobs)]
    for i, j in combinations(range(jobs), 2):
        binaries.append(before := f"b{i}_{j}")
        rows += [
            f"s{i} + {lengths[i]} <= s{j} + {big_m} (1 - {before})",
            f"s{j} + {lengths[j]} <= s{i} + {big_m} {before}",
        ]
    sums = {name: " + ".join(f"{random.randint(1, 9)} {name}{j}" for j in range(jobs)) for name in ("s", "late")}
    return {
        "kind": "milp",
        "variables": [{"name": f"s{j}", "type": "continuous"} for j in range(jobs)]
        + [{"name": name, "type": "binary"} for name in binaries],
        "objectives": [{"name": name, "sense": "min", "expression": text} for name, text in sums.items()],
        "constraints": rows,
    }


def with_constant(problem: Json) -> Json:
    """As Pyomo writes one."""
    return problem | {
        "variables": [*problem["variables"], {"name": "one", "type": "continuous"}],
        "objectives": [o | {"terms": o["terms"] | {"one": 0.5}} for o in problem["objectives"]],
        "constraints": [*problem["constraints"], "one = 1"],
    }


def with_idle_bounds(problem: Json) -> Json:
    return problem | {"variables": [{"max": 2**63 - 1} | variable for variable in problem["variables"]]}


def main() -> None:
    program, plain = lot_sizing(Random(1)), schedule(200)
    pairs = {
        "integer lot sizing, with a fixed continuous variable": (program, with_constant(program)),
        "schedule, with idle bounds of 2^63": (plain, with_idle_bounds(plain)),
        **{f"schedule, with a big-M of 1e{power}": (plain, schedule(10**power)) for power in (6, 9, 12)},
    }
    rows = []
    for title, documents in pairs.items():
        runs = [[isolated(moserve, document, CAP_S) for document in documents] for _ in range(REPEATS)]
        first, second = (min(outcomes, key=lambda outcome: outcome.seconds) for outcomes in zip(*runs, strict=True))
        verdict = f"{second.seconds / first.seconds:.1f}×{'' if second.is_complete else ', unproven'}"
        rows.append([title, f"{len(first.points)} / {len(second.points)}", f"{first.seconds:.2f} s", verdict])
    print_table(["model", "points", "plain", "awkward / plain"], rows)


if __name__ == "__main__":
    main()
