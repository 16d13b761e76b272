"""Small random routing problems, and their fronts by trying every order of every subset."""

from fractions import Fraction
from itertools import pairwise, permutations
from math import inf

from solvers.judging import judge_of
from tests.support.solving import assert_truthful, run


def exactly(number):
    return Fraction(str(number)) if isinstance(number, float) else number


def matrix(random, height, width, low=1, high=30):
    """Asymmetric, and far from the triangle inequality."""
    return [[random.randint(low, high) for _ in range(width)] for _ in range(height)]


def timed_stops(random, size, amount):
    style = random.choice(["none", "wide", "narrow"])
    stops = [{} if style == "none" else {"ready": random.choice([0, 5]), "due": 150, "service": random.choice([0, 2])}]
    for _ in range(size):
        stops.append({amount: random.randint(0, 9), "service": random.choice([0, 1.5, 5])})
        if style != "none" and random.random() < 0.9:
            ready = random.randint(0, 80)
            stops[-1] |= {"ready": ready, "due": ready + (60 if style == "wide" else 25)}
    return stops


def random_vrptw(random, size):
    costs = {"name": "toll", "sense": random.choice(["min", "min", "max"])}
    costs["values"] = matrix(random, size + 1, size + 1, random.choice([0, -5]), random.choice([3, 40]))
    time, fleet = {"name": "time", "sense": "min"}, {"name": "fleet", "sense": "min", "count": "vehicles"}
    return {
        "kind": "vrptw",
        "stops": timed_stops(random, size, "demand"),
        "travel_time": matrix(random, size + 1, size + 1, random.choice([0, 5])),
        "vehicles": random.choice([None, 2, 3]),
        "capacity": random.choice([None, 14, 20.5]),
        "objectives": random.choice(
            [[time, costs], [time, costs], [costs, time], [time, fleet], [fleet, costs], [time]]
        ),
    }


def random_orienteering(random, size):
    return {
        "kind": "orienteering",
        "stops": timed_stops(random, size, "profit"),
        "travel_time": matrix(random, size + 1, size + 1, random.choice([0, 10]), 45),
        "cost": random.choice([None, matrix(random, size + 1, size + 1, -3)]),
        "vehicles": random.choice([None, 1, 2]),
    }


def random_covering_tour(random, size):
    return {
        "kind": "covering_tour",
        "facilities": [{"mandatory": random.random() < 0.2} for _ in range(size + 1)],
        "distance": matrix(random, size + 1, size + 1, 0),
        "cover_distance": matrix(random, random.choice([3, 12]), size + 1, 0, 60),
        "max_stops": random.choice([None, 2, 3]),
        "max_length": random.choice([None, 28, 45]),
        "vehicles": random.choice([None, None, 2]),
        "radius": random.choice([None, None, 30]),
    }


RANDOM = {"vrptw": random_vrptw, "orienteering": random_orienteering, "covering_tour": random_covering_tour}


def signs(problem):
    if problem["kind"] == "vrptw":
        return [-1 if objective.get("sense") == "max" else 1 for objective in problem["objectives"]]
    return [1, -1] if problem["kind"] == "orienteering" else [1] if problem["radius"] is not None else [1, 1]


def along(costs, route):
    return sum(exactly(costs[a][b]) for a, b in pairwise([0, *route, 0]))


def is_allowed(problem, route):
    matrices = [
        *map(problem.get, ("travel_time", "cost", "distance")),
        *(o.get("values") for o in problem.get("objectives", [])),
    ]
    if any(matrix[a][b] is None for matrix in filter(None, matrices) for a, b in pairwise([0, *route, 0])):
        return False
    if problem["kind"] == "covering_tour":
        longest, most = problem["max_length"] or inf, problem["max_stops"] or inf
        return len(route) <= most and along(problem["distance"], route) <= longest
    stops = problem["stops"]
    clock = stops[0].get("ready", 0)
    for a, b in pairwise([0, *route, 0]):
        clock = max(clock + stops[a].get("service", 0) + problem["travel_time"][a][b], stops[b].get("ready", 0))
        if clock > stops[b].get("due", inf):
            return False
    return sum(stops[i].get("demand", 0) for i in route) <= (problem.get("capacity") or inf)


def route_values(problem, route):
    """To be minimised."""
    if problem["kind"] == "covering_tour":
        return (along(problem["distance"], route),)
    time = problem["travel_time"]
    if problem["kind"] == "orienteering":
        return along(problem["cost"] or time, route), -sum(problem["stops"][i]["profit"] for i in route)
    values = [1 if "count" in o else along(o.get("values", time), route) for o in problem["objectives"]]
    return tuple(sign * value for sign, value in zip(signs(problem), values, strict=True))


def finished(problem, visited, values):
    """A plan's values, or None if it leaves something undone."""
    if problem["kind"] != "covering_tour":
        return values if problem["kind"] == "orienteering" or len(visited) == len(problem["stops"]) - 1 else None
    mandatory = {i for i, facility in enumerate(problem["facilities"]) if i and facility["mandatory"]}
    if not mandatory < visited:
        return None
    radius = max(min(row[i] for i in visited - mandatory) for row in problem["cover_distance"])
    return (*values, radius) if problem["radius"] is None else values if radius <= problem["radius"] else None


def undominated(points):
    front = []
    for point in sorted(set(points)):
        if not front or point[-1] < front[-1][-1]:
            front.append(point)
    return front


def in_users_terms(problem, point):
    return tuple(float(sign * value) for sign, value in zip(signs(problem), point, strict=True))


def true_front(problem):
    size = len(problem.get("stops") or problem["facilities"]) - 1
    by_set = {}
    for route in (r for length in range(1, size + 1) for r in permutations(range(1, size + 1), length)):
        if is_allowed(problem, route):
            by_set.setdefault(frozenset(route), []).append(route_values(problem, route))
    by_set = {nodes: undominated(points) for nodes, points in by_set.items()}
    plans = {frozenset(): [(0,) * (1 if problem["kind"] == "covering_tour" else len(signs(problem)))]}
    for _ in range(problem["vehicles"] or size):
        longer = {visited: list(points) for visited, points in plans.items()}
        for visited, points in plans.items():
            for nodes in filter(visited.isdisjoint, by_set):
                sums = (tuple(map(sum, zip(p, q, strict=True))) for p in points for q in by_set[nodes])
                longer.setdefault(visited | nodes, []).extend(sums)
        plans = {visited: undominated(points) for visited, points in longer.items()}
    points = (finished(problem, visited, point) for visited, points in plans.items() for point in points)
    return {in_users_terms(problem, point) for point in undominated(filter(None, points))}


def measured(problem, solution):
    """The values of a solution in its public form, which must be feasible."""
    routes = [[int(name) - 1 for name in route] for route in solution["routes"]]
    visited = [node for route in routes for node in route]
    assert len(visited) == len(set(visited))
    assert len(routes) <= (problem["vehicles"] or inf)
    assert all(is_allowed(problem, route) for route in routes)
    values = tuple(map(sum, zip(*(route_values(problem, route) for route in routes), strict=True))) or (0, 0)
    return in_users_terms(problem, finished(problem, set(visited), values))


def assert_solved(problem, front, measure=measured, **options):
    result = run(problem, eager=True, **options)
    assert result.ending.status == ("complete" if front else "infeasible"), result.ending
    assert result.points == front
    assert_truthful(result, front, signs(problem))
    for values, solution in result.solutions():
        assert measure(problem, solution) == values
        assessment = judge_of(result.problem).assess(solution)
        assert (tuple(assessment.values), assessment.violations) == (values, [])
    return result
