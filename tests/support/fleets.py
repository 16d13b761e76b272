"""Problems with fleets, and their plans by brute force."""

import json
from itertools import permutations, product

from moserve.examples import example_path
from schemas.problems import decode_problem
from schemas.problems.routes import Route
from solvers.judging import judge_of

EXAMPLE = json.loads(example_path("fleet").read_text())
DEPOTS = {
    "kind": "vrptw",
    "stops": [
        {"name": "Yard", "x": 0, "y": 0, "ready": "07:00", "due": "12:00", "service": 5},
        {"name": "Mill", "x": 30, "y": 0, "demand": 4, "ready": "08:00", "due": "08:30", "service": 10},
        {"name": "Quay", "x": 100, "y": 0, "depot": True, "ready": "06:00"},
        {"name": "Farm", "x": 30, "y": 40, "demand": 3, "ready": "10:00", "due": "11:00"},
        {"name": "Inn", "x": 100, "y": 20, "demand": 9, "ready": "09:00", "service": 15},
    ],
    "fleet": [
        {"name": "van", "count": 1, "capacity": 8, "fixed_cost": 10, "cost_per_time": 0.1, "max_duration": "3:00"},
        {"name": "truck", "capacity": 20, "depot": "Quay", "cost_per_distance": 0.7},
    ],
    "objectives": [{"name": "cost", "measure": "cost"}, {"name": "day", "measure": "longest_route"}],
}
PLAN = {"routes": [["Mill", "Farm"], ["Inn"]], "vehicles": ["van", "truck"]}


def judged(document):
    problem = decode_problem(document)
    problem.validate()
    return judge_of(problem)


def compact_of(judge, plan):
    return judge.problem.compact(judge.routes_in(plan))


def random_fleet(rng, customers):
    """With two depots, null legs, and times that break the triangle inequality."""
    size = customers + 2
    stops = [
        {"ready": rng.randint(0, 5), "due": rng.choice([None, 60, 90]), "service": rng.randint(0, 2)} for _ in "ab"
    ]
    for _ in range(customers):
        ready = rng.randint(0, 40)
        window = {"ready": ready, "due": rng.choice([None, ready + rng.randint(0, 25)])}
        stops.append(window | {"demand": rng.randint(0, 6), "service": rng.randint(0, 3)})
    stops[1]["depot"] = True
    fleet = [
        {
            "name": name,
            "count": rng.choice([None, least, 2]),
            "capacity": rng.choice([None, 5, 9]),
            "depot": rng.choice("12"),
            "max_duration": rng.choice([None, 15, 30]),
        }
        for name, least in (("a", 0), ("b", 1))
    ]
    times = [[rng.choice([None, 1, 2, 4, 9, 30]) for _ in range(size)] for _ in range(size)]
    objectives = [{"name": "day", "measure": "longest_route"}]
    return {"kind": "vrptw", "stops": stops, "fleet": fleet, "travel_time": times, "objectives": objectives}


def feasible_routes(judge):
    problem = judge.problem
    orders = (order for n in range(len(problem.customers)) for order in permutations(problem.customers, n + 1))
    routes = (Route(list(order), t, problem.homes[t]) for order, t in product(orders, problem.available_types))
    return [route for route in routes if judge.is_drivable(route) and not judge.excesses(route)]


def any_plan(problem):
    """A compact solution, or None. It can stand in for a repair's search."""
    judge = judge_of(problem)
    routes = feasible_routes(judge)

    def plans(left):
        if not left:
            yield []
        for route in (route for route in routes if left and min(left) in route.stops and left >= set(route.stops)):
            yield from ([route, *rest] for rest in plans(left.difference(route.stops)))

    return next((problem.compact(plan) for plan in plans(set(problem.customers)) if not judge.faults_of(plan)), None)
