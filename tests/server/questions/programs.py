"""Small integer programs as `milp` and as `model`, with every plan worked out independently of the product."""

from copy import deepcopy
from fractions import Fraction
from itertools import product
from operator import le
from random import Random

from tests.support.models import model_of


def dot(row, x):
    return sum(coefficient * value for coefficient, value in zip(row, x, strict=True))


class Program:
    """Each row is at most its limit. A plan is a tuple of the variables' values."""

    def __init__(self, kind, seed):
        self.kind, self.random = kind, Random(seed)
        random = self.random
        self.tops = [1] * random.randint(3, 5) + [3] * random.randint(0, 2)
        self.binaries = self.tops.count(1)
        self.signs = [random.choice([1, -1]) for _ in range(random.choice([2, 2, 3]))]
        self.objectives = [[random.randint(-9, 12) for _ in self.tops] for _ in self.signs]
        self.rows = [[random.randint(-4, 9) for _ in self.tops] for _ in range(random.randint(1, 3))]
        plan = [random.randint(0, top) for top in self.tops]
        self.limits = [dot(row, plan) + random.randint(0, 4) for row in self.rows]
        self.conditions = []

    @property
    def names(self):
        indexed = [f"b[{j}]" if j < self.binaries else f"n[{j}]" for j in range(len(self.tops))]
        return indexed if self.kind == "model" else [f"x{j}" for j in range(len(self.tops))]

    def sum_of(self, row):
        return " + ".join(f"{coefficient} * {name}" for coefficient, name in zip(row, self.names, strict=True))

    def problem(self):
        words = [{1: "min", -1: "max"}[sign] for sign in self.signs]
        if self.kind == "model":
            lines = [f"b = binary(range({self.binaries}))"]
            lines += [f"n = integer(range({self.binaries}, {len(self.tops)}), max=3)"] * (3 in self.tops)
            lines += (f"require({self.sum_of(row)} <= limits[{i}], 'r{i}')" for i, row in enumerate(self.rows))
            lines += (f"{words[k]}imize('f{k}', {self.sum_of(row)})" for k, row in enumerate(self.objectives))
            return model_of("\n".join(lines), limits=self.limits)
        return {
            "kind": "milp",
            "variables": [
                {"name": n, "type": "integer", "max": top} for n, top in zip(self.names, self.tops, strict=True)
            ],
            "objectives": [
                {"name": f"f{k}", "sense": words[k], "expression": self.sum_of(row)}
                for k, row in enumerate(self.objectives)
            ],
            "constraints": [f"r{i}: {self.sum_of(row)} <= {self.limits[i]}" for i, row in enumerate(self.rows)],
        }

    def plans(self):
        plans = product(*(range(top + 1) for top in self.tops))
        plans = (x for x in plans if all(dot(row, x) <= most for row, most in zip(self.rows, self.limits, strict=True)))
        return [x for x in plans if all(holds(x) for holds in self.conditions)]

    def values(self, plan):
        return tuple(dot(row, plan) for row in self.objectives)

    def front(self):
        return efficient({self.values(plan) for plan in self.plans()}, self.signs)

    def plan_of(self, solution):
        values = solution["variables"]
        if self.kind == "model":
            values = {f"{family}[{j}]": value for family, rows in values.items() for j, value in rows}
        return tuple(values.get(name, 0) for name in self.names)

    def with_new_limit(self):
        """The changed program, and the argument that says so."""
        changed, i = deepcopy(self), self.random.randrange(len(self.rows))
        path = f"data.limits.{i + 1}" if self.kind == "model" else f"constraints.r{i}.max"
        if self.random.random() < 0.5:
            changed.limits[i] = value = self.limits[i] + self.random.randint(-8, 8)
        else:
            percent = self.random.choice([-60, -25, 10, 50])
            changed.limits[i], value = self.limits[i] * (1 + Fraction(percent, 100)), f"{percent:+}%"
        return changed, {"change": {path: value}}

    def with_condition(self):
        changed, random = deepcopy(self), self.random
        argument, j = random.choice(["add", "keep", "avoid"]), random.randrange(len(self.tops))
        if argument == "add":
            row, most = [random.randint(-3, 6) for _ in self.tops], random.randint(-3, 8)
            changed.conditions.append(lambda x: dot(row, x) <= most)
            return changed, {"add": [f"{self.sum_of(row)} <= {most}"]}
        if random.random() < 0.5:
            changed.conditions.append(lambda x: (x[j] != 0) == (argument == "keep"))
            return changed, {argument: {"decisions": [self.names[j]]}}
        value = random.randint(1, self.tops[j])
        changed.conditions.append(lambda x: (x[j] == value) == (argument == "keep"))
        part = {self.names[j][0]: [[j, value]]} if self.kind == "model" else {self.names[j]: value}
        return changed, {argument: {"variables": part}}


def efficient(points, signs):
    costs = {point: [sign * value for sign, value in zip(signs, point, strict=True)] for point in points}
    return {p for p in points if not any(q != p and all(map(le, costs[q], costs[p])) for q in points)}


def solved(client, problem=None, **arguments):
    job = client.solve(problem, wait_s=45, **arguments)
    assert job["status"] in ("complete", "infeasible"), job["summary"]
    return job


def points_of(client, job):
    """By id."""
    return {p["id"]: tuple(p["values"]) for p in client.get_front(job["job_id"], limit=1000)["points"]}


def plans_of(client, job, program):
    """By id."""
    return {i: program.plan_of(client.get_solution(job["job_id"], i)["solution"]) for i in points_of(client, job)}
