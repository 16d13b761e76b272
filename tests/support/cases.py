"""Small seeded problems, each with every one of its solutions worked out independently of the product."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, permutations, product
from random import Random


def decimal(number):
    return Fraction(str(number))


@dataclass
class Case:
    problem: dict
    solutions: list  # pairs of a solution in its public form and its exact values

    @property
    def signs(self):
        return [1 if objective["sense"] == "min" else -1 for objective in self.problem["objectives"]]

    def costs(self, values):
        return tuple(sign * value for sign, value in zip(self.signs, values, strict=True))

    def front(self, limits=()):
        """The non-dominated points within the limits, as floats."""
        kept = []
        for costs in sorted({self.costs(values) for _, values in self.solutions}):
            if not any(all(a <= b for a, b in zip(other, costs, strict=True)) for other in kept):
                kept.append(costs)
        points = {tuple(map(float, self.costs(costs))) for costs in kept}
        names = [objective["name"] for objective in self.problem["objectives"]]
        for limit in limits:
            k = names.index(limit["objective"])
            points = {p for p in points if limit.get("min", p[k]) <= p[k] <= limit.get("max", p[k])}
        return points

    def values_of(self, solution):
        return next(tuple(map(float, values)) for known, values in self.solutions if known == solution)

    def random_limits(self, random):
        front, limits = sorted(self.front()), []
        for _ in range(random.randint(1, 2) if front else 0):
            k = random.randrange(len(self.signs))
            limits.append({"objective": f"f{k}", random.choice(["min", "max"]): random.choice(front)[k]})
        return limits


def number_source(random):
    """Draws one style of data: ties, both signs, decimals or a wide range."""
    return random.choice(
        [
            lambda: random.randint(1, 3),
            lambda: random.randint(0, 20),
            lambda: random.randint(-30, 30),
            lambda: random.randint(-200, 900) / 100,
            lambda: random.randint(1, 10**6),
        ]
    )


def objective_head(random, k):
    return {"name": f"f{k}", "sense": random.choice(["min", "max"])}


def assignment_case(seed, most_objectives=5):
    random = Random(seed)
    height, width = random.choice([(1, 1), (2, 5), (5, 3), (4, 4), (5, 5), (4, 6), (6, 5), (6, 6)])
    forbidden_share = random.choice([0, 0, 0.15, 0.5])
    objectives = []
    for k in range(random.randint(1, most_objectives)):
        draw = number_source(random)
        objectives.append(
            objective_head(random, k) | {"values": [[draw() for _ in range(width)] for _ in range(height)]}
        )
    for i, j in product(range(height), range(width)):
        if random.random() < forbidden_share:
            random.choice(objectives)["values"][i][j] = None
    return solved_assignment({"kind": "assignment", "objectives": objectives})


def solved_assignment(problem):
    matrices = [[[x if x is None else decimal(x) for x in row] for row in o["values"]] for o in problem["objectives"]]
    height, width = len(matrices[0]), len(matrices[0][0])
    solutions = []
    for order in permutations(range(max(height, width)), min(height, width)):
        pairs = [(i, j) if height <= width else (j, i) for i, j in enumerate(order)]
        cells = [[matrix[i][j] for i, j in pairs] for matrix in matrices]
        if all(cell is not None for row in cells for cell in row):
            solutions.append(({"assignment": {str(i + 1): str(j + 1) for i, j in pairs}}, tuple(map(sum, cells))))
    return Case(problem, solutions)


def milp_case(seed, most_objectives=3):
    random = Random(seed)
    domains = [random.choice([(0, 1), (0, 1), (0, 3), (-2, 1)]) for _ in range(random.randint(1, 5))]
    names = [f"x{j}" for j in range(len(domains))]

    def linear():
        draw = number_source(random)
        row = [draw() * random.choice([1, 1, 1, 0, -1]) for _ in names]
        return [decimal(c) for c in row], " + ".join(f"{c} {name}" for c, name in zip(row, names, strict=True))

    def dot(row, x):
        return sum(c * value for c, value in zip(row, x, strict=True))

    feasible = list(product(*(range(low, high + 1) for low, high in domains)))
    everything, constraints = feasible, []
    for _ in range(random.randint(0, 3)):
        (row, text), relation = linear(), random.choice(["<=", "<=", ">=", ">=", "="])
        side = dot(row, random.choice(everything))
        constraints.append(f"{text} {relation} {float(side)}")
        signs = {"<=": (-1, 0), ">=": (0, 1), "=": (0,)}[relation]
        feasible = [x for x in feasible if (dot(row, x) > side) - (dot(row, x) < side) in signs]
    stated = [(*linear(), random.choice([0, -7, 2.5])) for _ in range(random.randint(1, most_objectives))]
    problem = {
        "kind": "milp",
        "variables": [
            {"name": n, "type": "integer", "min": low, "max": high}
            for n, (low, high) in zip(names, domains, strict=True)
        ],
        "objectives": [
            objective_head(random, k) | {"expression": f"{text} + {constant}"}
            for k, (_, text, constant) in enumerate(stated)
        ],
        "constraints": constraints,
    }
    solutions = [
        (
            {"variables": {name: value for name, value in zip(names, x, strict=True) if value}},
            tuple(dot(row, x) + decimal(constant) for row, _, constant in stated),
        )
        for x in feasible
    ]
    return Case(problem, solutions)


def knapsack_case(seed, most_objectives=4):
    random = Random(seed)
    names = [str(j + 1) for j in range(random.randint(1, 9))]

    def row():
        draw = number_source(random)
        return [draw() for _ in names]

    constraints = []
    for _ in range(random.choice([0, 1, 1, 1, 2, 3])):
        weights = row()
        side = float(sum(decimal(weight) for weight in weights if random.random() < 0.5))
        constraints.append(
            {"weights": weights} | dict.fromkeys(random.choice([["max"]] * 4 + [["min"], ["min", "max"]]), side)
        )
    sides = random.randint(0, 2) if len(names) > 3 and random.random() < 0.4 else 0
    objectives = [objective_head(random, k) | {"values": row()} for k in range(random.randint(1, most_objectives))]
    return solved_knapsack(
        {
            "kind": "knapsack",
            "objectives": objectives,
            "constraints": constraints,
            "conflicts": [random.sample(names, 2) for _ in range(sides)],
            "choose_one": [random.sample(names, 3) for _ in range(sides)],
        }
    )


def solved_knapsack(problem):
    values = [[decimal(value) for value in objective["values"]] for objective in problem["objectives"]]
    rows = [([decimal(weight) for weight in row["weights"]], row) for row in problem["constraints"]]
    solutions = []
    for bits in product((0, 1), repeat=len(values[0])):
        items = [str(j + 1) for j, bit in enumerate(bits) if bit]
        loads = [(sum(compress(weights, bits)), row) for weights, row in rows]
        if (
            all(decimal(row.get("min", load)) <= load <= decimal(row.get("max", load)) for load, row in loads)
            and not any(set(pair) <= set(items) for pair in problem.get("conflicts", []))
            and all(len(set(group) & set(items)) == 1 for group in problem.get("choose_one", []))
        ):
            solutions.append(({"items": items}, tuple(sum(compress(row, bits)) for row in values)))
    return Case(problem, solutions)


def knapsack_of(values, weights, capacity):
    return {
        "kind": "knapsack",
        "objectives": [{"name": f"f{k}", "sense": "max", "values": row} for k, row in enumerate(values)],
        "constraints": [{"weights": weights, "max": capacity}],
    }


CASES = {"assignment": assignment_case, "milp": milp_case, "knapsack": knapsack_case}
EXACT_METHODS = [
    *(("assignment", method) for method in ("slabs", "bbmoap", "branch", "zones")),
    *(("knapsack", method) for method in ("slabs", "core", "branch", "zones")),
    *(("milp", method) for method in ("auto", "branch", "zones")),
]


def exact_runs(seeds):
    """Triples of kind, method and seed. The methods that call HiGHS for every point get a quarter of the seeds."""
    return [(kind, method, seed) for kind, method in EXACT_METHODS for seed in seeds[:: 4 if method == "zones" else 1]]


def case_for(kind, method, seed):
    """A solve for each zone is slow with many objectives."""
    return CASES[kind](seed, 3) if method in ("zones", "branch", "auto") else CASES[kind](seed)


def random_assignment(size, objectives, seed=0, largest=20):
    random = Random(seed)
    matrices = [[[random.randint(1, largest) for _ in range(size)] for _ in range(size)] for _ in range(objectives)]
    return assignment_of(*matrices)


def assignment_of(*matrices):
    return {
        "kind": "assignment",
        "objectives": [{"name": f"f{k}", "sense": "min", "values": m} for k, m in enumerate(matrices)],
    }


def milp_of(variables, objectives, constraints=()):
    """`variables` maps a name to its type or its fields; an objective is "min 2 x" or "max y"."""
    return {
        "kind": "milp",
        "variables": [{"name": n, **(v if isinstance(v, dict) else {"type": v})} for n, v in variables.items()],
        "objectives": [{"name": f"f{k}", "sense": o[:3], "expression": o[4:]} for k, o in enumerate(objectives)],
        "constraints": list(constraints),
    }


def assignment_as_milp(size):
    cells = list(product(range(size), repeat=2))
    matrices = [objective["values"] for objective in random_assignment(size, 3)["objectives"]]
    objectives = ["min 7 + " + " + ".join(f"{matrix[i][j] / 4} x{i}_{j}" for i, j in cells) for matrix in matrices]
    rows = [" + ".join(f"x{i}_{j}" for i, j in cells if (i, j)[side] == k) for side in (0, 1) for k in range(size)]
    return milp_of({f"x{i}_{j}": "binary" for i, j in cells}, objectives, [f"{row} = 1" for row in rows])


def knapsack_as_milp(knapsack):
    def text(numbers):
        return " + ".join(f"{number} x{j}" for j, number in enumerate(numbers))

    (row,) = knapsack["constraints"]
    objectives = [f"max {text(objective['values'])}" for objective in knapsack["objectives"]]
    variables = {f"x{j}": "binary" for j in range(len(row["weights"]))}
    return milp_of(variables, objectives, [f"{text(row['weights'])} <= {row['max']}"])


def endless_problem():
    """Finds points at once, and would take hours to finish."""
    return random_assignment(60, 4, largest=1000)


# Reading this takes minutes, and nothing in its few bytes says so.
SLOW_MODEL = """
total = 0
for i in range(5000):
    for j in range(10000):
        total += 1
x = binary(["a"])
minimize("cost", x["a"])
"""
