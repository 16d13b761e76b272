"""Small seeded problems, each with every one of its solutions worked out independently of the product."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations, product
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


CASES = {"assignment": assignment_case, "milp": milp_case}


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


def endless_problem():
    """Finds points at once, and would take hours to finish."""
    return random_assignment(60, 4, largest=1000)
