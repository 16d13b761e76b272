"""Seeded questions about small problems of the specialised kinds, with their answers by brute force."""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import count, pairwise, permutations
from operator import getitem
from typing import NamedTuple

import numpy as np

from tests.solvers.kinds.paths import brute_force as paths
from tests.solvers.kinds.routing import cases as routing
from tests.solvers.kinds.stochastic import cases as stochastic
from tests.support.cases import assignment_case, knapsack_case, solved_assignment, solved_knapsack

PACKINGS = ("knapsack", "stochastic_knapsack", "two_stage_knapsack")
KINDS = ("assignment", *PACKINGS, "path", *routing.RANDOM)
LIMITS = {"max", "min", "capacity", "capacities", "due", "vehicles", "max_stops", "max_length", "radius"}
AMOUNTS = {"values", "weights", "mean", "variance", "demand", "profit", "travel_time", "distance", "arcs"}
PENALTY_PRECISION = 1e-7


class Plan(NamedTuple):
    decisions: frozenset  # in words
    values: tuple


def random_problem(kind, random):
    seed = random.randrange(10**6)
    if kind in routing.RANDOM:
        problem = routing.RANDOM[kind](random, random.choice([3, 4, 4, 5]))
        for row in problem.get("travel_time") or problem["distance"]:
            if random.random() < 0.2:
                row[random.randrange(len(row))] = None
        return problem
    return {
        "assignment": lambda: assignment_case(seed, 3).problem,
        "knapsack": lambda: knapsack_case(seed, 3).problem,
        "stochastic_knapsack": lambda: stochastic.quadratic(seed, random.randint(1, 8), random.randint(1, 3)),
        "two_stage_knapsack": lambda: stochastic.two_stage(seed),
        "path": lambda: next(p for _ in count() if len((p := paths.random_problem(random))["objectives"]) <= 4),
    }[kind]()


def plans_of(problem):
    match problem["kind"]:
        case "assignment":
            found = ((map(": ".join, s["assignment"].items()), v) for s, v in solved_assignment(problem).solutions)
        case "knapsack":
            found = ((solution["items"], values) for solution, values in solved_knapsack(problem).solutions)
        case "stochastic_knapsack":
            found = stochastic.quadratic_points(problem).items()
        case "two_stage_knapsack":
            points = stochastic.two_stage_points(problem)
            found = (([str(item) for item, bag in enumerate(bags, 1) if bag], values) for bags, values in points)
        case "path":
            by_point = paths.simple_paths(problem)[problem["target"]].items()
            found = ((_along(problem, path), values) for values, same in by_point for path in same)
        case _:
            found = _route_plans(problem)
    return sorted({Plan(frozenset(words), tuple(map(float, values))) for words, values in found}, key=_in_order)


def arc_in_words(problem, number):
    same = tuple if problem.get("directed", True) else frozenset
    ends = problem["arcs"][number - 1][:2]
    has_twin = Counter(same(arc[:2]) for arc in problem["arcs"])[same(ends)] > 1
    return " > ".join(ends) + f" (arc {number})" * has_twin


def _in_order(plan):
    return plan.values, sorted(plan.decisions)


def _along(problem, path):
    nodes = {node for number in path for node in problem["arcs"][number - 1][:2]}
    return [*nodes - {problem["source"], problem["target"]}, *(arc_in_words(problem, number) for number in path)]


def _route_plans(problem):
    sites = problem.get("stops") or problem["facilities"]
    others = range(1, len(sites))
    optional = {i for i in others if problem["kind"] != "vrptw" and not sites[i].get("mandatory")}
    orders = (route for length in others for route in permutations(others, length))
    allowed = [(r, routing.route_values(problem, r)) for r in orders if routing.is_allowed(problem, r)]

    def extend(routes, values, candidates):
        visited = set().union(*routes)
        if (point := routing.finished(problem, visited, values)) is not None:
            legs = (f"{a + 1} > {b + 1}" for route in routes for a, b in pairwise([0, *route, 0]))
            yield [*(str(i + 1) for i in visited & optional), *legs], routing.in_users_terms(problem, point)
        for i, (route, added) in enumerate(candidates if len(routes) != problem["vehicles"] else ()):
            rest = [each for each in candidates[i + 1 :] if set(route).isdisjoint(each[0])]
            yield from extend([*routes, route], tuple(map(sum, zip(values, added, strict=True))), rest)

    return extend([], (0,) * len(allowed[0][1] if allowed else routing.signs(problem)), allowed)


@dataclass(frozen=True)
class Question:
    problem: dict
    kept: frozenset = frozenset()
    avoided: frozenset = frozenset()
    anchor: frozenset | None = None  # the decisions to stay close to
    change: dict = field(default_factory=dict)  # which has led to the problem

    @classmethod
    def feasible(cls, kind, random):
        return next(q for _ in count() if len((q := cls(random_problem(kind, random))).plans) > 1)

    @cached_property
    def plans(self):
        plans = [p for p in plans_of(self.problem) if self.kept <= p.decisions and not self.avoided & p.decisions]
        if self.anchor is None:
            return plans
        return [Plan(decisions, (*values, self._changes(decisions))) for decisions, values in plans]

    @property
    def signs(self):
        signs = routing.signs(self.problem) if "objectives" not in self.problem else paths.signs_of(self.problem)
        return np.array([*signs, *[1] * (self.anchor is not None)])

    @cached_property
    def front(self):
        return stochastic.efficient((plan.values for plan in self.plans), self.signs)

    @property
    def may_stay_close(self):
        kind = self.problem["kind"]
        return kind not in routing.RANDOM or (kind == "vrptw" and len(self.signs) == 1)

    @property
    def conditions(self):
        """As arguments of a tool."""
        parts = (("keep", self.kept), ("avoid", self.avoided))
        return {name: {"decisions": sorted(words)} for name, words in parts if words}

    def restricted(self, random, may_clash=False):
        """By some decisions that one plan takes and some that it does not, or else by any."""
        everything = sorted(set().union(*(plan.decisions for plan in self.plans)))
        taken = random.choice(self.plans).decisions if self.plans else frozenset()
        pools = [[words for words in everything if may_clash or (words in taken) == side] for side in (True, False)]
        kept, avoided = (frozenset(random.sample(p, min(len(p), random.choice([0, 1, 1, 2, 3, 9])))) for p in pools)
        return replace(self, kept=frozenset() if self.problem["kind"] == "path" else kept, avoided=avoided)

    def changed(self, random, factors=(0.5, 0.8, 1.25, 2)):
        """With a limit and an amount moved either way. Arcs only grow, which makes no negative cycle."""
        problem, change = deepcopy(self.problem), {}
        for fields in (LIMITS, AMOUNTS):
            places = [steps for steps in _numbers_in(problem) if [s for s in steps if isinstance(s, str)][-1] in fields]
            for *steps, last in random.sample(places, min(len(places), 2)):
                holder = reduce(getitem, steps, problem)
                number = holder[last] + 2 if steps[:1] == ["arcs"] else round(holder[last] * random.choice(factors))
                least = holder.get("ready", 0) if last == "due" else 1 if last in ("vehicles", "max_stops") else number
                holder[last] = number = max(round(number, 2), least)
                change[".".join(str(s + 1 if isinstance(s, int) else s) for s in (*steps, last))] = number
        return replace(self, problem=problem, change=change)

    def holds(self, values, decisions):
        """Whether there is such a plan. A heuristic's recourse need not be among those that were listed."""
        same = [plan.values for plan in self.plans if plan.decisions == frozenset(decisions)]
        return bool(same) if self.problem["kind"] == "two_stage_knapsack" else any(is_near(v, values) for v in same)

    def assert_front(self, points):
        if "penalty" not in self.problem:
            assert points == self.front
        elif points or self.front:
            stochastic.assert_covers(points, self.front, self.signs, PENALTY_PRECISION)
            stochastic.assert_covers(self.front, points, self.signs, PENALTY_PRECISION)

    def relaxed(self, relaxations):
        """With relaxations as `explain` gives them."""
        problem, lifted = deepcopy(self.problem), {"required": set(), "excluded": set()}
        for relaxation in relaxations:
            name, (verb, _, words) = relaxation["constraint"], relaxation["constraint"].partition(" ")
            if verb in lifted:
                is_arc = words.startswith("arc ")
                lifted[verb].add(arc_in_words(self.problem, int(words[4:])) if is_arc else words)
            elif "by" in relaxation:
                side = relaxation["side"]
                steps = ["constraints", words, side] if verb == "constraint" else name.split(".")
                *steps, last = (int(step) - 1 if step.isdigit() else step for step in steps)
                holder = reduce(getitem, steps, problem)
                assert is_near(abs(relaxation[side] - holder[last]), relaxation["by"])
                holder[last] = relaxation[side]
            else:
                _drop(problem, verb, words)
        avoided = self.avoided - lifted["excluded"]
        if problem.get("directed") != self.problem.get("directed"):
            arcs = {arc_in_words(self.problem, n): arc_in_words(problem, n) for n in range(1, len(problem["arcs"]) + 1)}
            avoided = {arcs.get(words, words) for words in avoided}
        return Question(problem, self.kept - lifted["required"], frozenset(avoided))

    def assert_least_repair(self, relaxations):
        """It is enough, and would not be without any one of its parts or with a little less of it."""
        assert self.relaxed(relaxations).plans
        for i, relaxation in enumerate(relaxations):
            others = [*relaxations[:i], *relaxations[i + 1 :]]
            assert not self.relaxed(others).plans
            if side := relaxation.get("side"):
                step = 1 if relaxation["constraint"] in ("vehicles", "max_stops") else relaxation["by"] / 1000
                limit = relaxation[side] + (step if side == "min" else -step)
                assert not self.relaxed([*others, relaxation | {"by": relaxation["by"] - step, side: limit}]).plans

    def _changes(self, decisions):
        """Items count when they come or go. Elsewhere a new pair, arc or leg replaces an old one, and counts once."""
        if self.problem["kind"] in PACKINGS:
            return len(decisions ^ self.anchor)
        return sum(not words.isdigit() for words in decisions - self.anchor)


def infeasible_question(kind, random):
    while True:
        question = Question.feasible(kind, random).restricted(random, may_clash=random.random() < 0.5)
        if not (question := question.changed(random, factors=(0.3, 0.6, 0.8))).plans:
            return question


def is_near(one, other):
    return np.allclose(one, other, rtol=1e-11, atol=PENALTY_PRECISION)


def _numbers_in(node, steps=()):
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _numbers_in(child, (*steps, step))
    elif isinstance(node, int | float):
        yield steps


def _drop(problem, verb, words):
    if verb == "forbidden":
        row, column = map(int, words.split(": "))
        for objective in problem["objectives"]:
            objective["values"][row - 1][column - 1] = 0
    elif verb == "directed":
        problem["directed"] = False
    elif verb == "no_through":
        problem["no_through"].remove(words)
    else:
        problem["conflicts" if verb == "conflict" else "choose_one"].remove(list(filter(str.isdigit, words)))
