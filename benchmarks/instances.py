"""Seeded instances of the families that the benchmarks use."""

from collections.abc import Callable
from random import Random
from typing import Any

from solvers.registry import FAMILIES, load

Json = dict[str, Any]


def generated(kind: str, size: int, objectives: int) -> Callable[[Random], Json]:
    return lambda random: {"kind": kind, **load(FAMILIES[kind].generator)(size, objectives, random)}


def multidimensional(size: int, rows: int, random: Random) -> Json:
    """After Chu and Beasley (1998), at tightness 0.25."""
    weights = [random.choices(range(1001), k=size) for _ in range(rows)]
    profits = [sum(item) // rows + random.randrange(500) for item in zip(*weights, strict=True)]
    return {
        "kind": "knapsack",
        "objectives": [{"name": "profit", "sense": "max", "values": profits}],
        "constraints": [{"weights": row, "max": sum(row) // 4} for row in weights],
    }


def _milp(types: dict[str, str], sense: str, costs: Callable[[str], int], constraints: list[str]) -> Json:
    return {
        "kind": "milp",
        "variables": [{"name": name, "type": kind} for name, kind in types.items()],
        "objectives": [
            {"name": f, "sense": sense, "terms": {name: costs(name) for name in types}} for f in ("f1", "f2")
        ],
        "constraints": constraints,
    }


def set_family(columns: int, rows: int, per_row: int, relation: str) -> Callable[[Random], Json]:
    def build(random: Random) -> Json:
        names = [f"x{j}" for j in range(columns)]
        # Each row also holds one of a few planted columns, so that a partition exists.
        members = [[names[i % 5], *random.sample(names[5:], per_row - 1)] for i in range(rows)]
        constraints = [f"{' + '.join(row)} {relation} 1" for row in members]
        sense = "max" if relation == "<=" else "min"
        return _milp(
            dict.fromkeys(names, "binary"),
            sense,
            lambda name: random.randint(1, 100) * (6 if name in names[:5] else 1),
            constraints,
        )

    return build


def facility_location(random: Random, sites: int = 7, customers: int = 12) -> Json:
    serves = [[f"x{i}_{j}" for j in range(sites)] for i in range(customers)]
    constraints = [f"{' + '.join(row)} = 1" for row in serves]
    constraints += [f"{name} <= y{j}" for row in serves for j, name in enumerate(row)]
    names = [*(name for row in serves for name in row), *(f"y{j}" for j in range(sites))]
    return _milp(dict.fromkeys(names, "binary"), "min", lambda name: random.randint(1, 100), constraints)


def lot_sizing(random: Random, periods: int = 12) -> Json:
    demands = random.choices(range(1, 51), k=periods)
    constraints = [f"{f'stock{t - 1} + ' if t else ''}make{t} - stock{t} = {d}" for t, d in enumerate(demands)]
    constraints += [f"make{t} <= {sum(demands)} setup{t}" for t in range(periods)]
    types = {
        f"{part}{t}": "binary" if part == "setup" else "integer"
        for part in ("make", "stock", "setup")
        for t in range(periods)
    }
    return _milp(types, "min", lambda name: random.randint(1, 2500 if "setup" in name else 100), constraints)


SUITES: dict[str, dict[str, Callable[[Random], Json]]] = {
    "fronts": {
        "assignment, p = 2, n = 10": generated("assignment", 10, 2),
        "knapsack, p = 2, n = 25": generated("knapsack", 25, 2),
        "assignment, p = 3, n = 20": generated("assignment", 20, 3),
        "knapsack, p = 3, n = 50": generated("knapsack", 50, 3),
    },
    "programs": {
        **{f"integer program, p = 3, n = {size}": generated("milp", size, 3) for size in (20, 30, 40)},
        "set covering": set_family(200, 40, 16, ">="),
        "set packing": set_family(80, 160, 3, "<="),
        "set partitioning": set_family(200, 15, 30, "="),
        "facility location": facility_location,
        "lot sizing": lot_sizing,
    },
}
