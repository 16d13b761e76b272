"""Small random problems with fleets, and their fronts by trying every route of every type of vehicle."""

from fractions import Fraction
from itertools import pairwise, permutations
from math import asin, cos, inf, radians, sin, sqrt

from tests.solvers.kinds.routing.cases import exactly, matrix, undominated

MEASURES = [
    ("cost", "longest_route"),
    ("longest_route", "cost"),
    ("cost", "distance"),
    ("distance", "longest_route"),
    ("vehicles", "cost"),
    ("longest_route",),
    ("longest_route", "vehicles"),
    ("cost",),
    ("toll", "cost"),
    ("longest_route", "longest_route"),
    ("cost", "longest_route"),
]


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def random_fleet(random, size, measures):
    written, width = random.choice([int, clock]), random.choice([None, 30, 90, 200])
    stops = [{"demand": random.randint(0, 9), "service": random.choice([0, 2.5, 5])} for _ in range(size)]
    for stop in stops:
        if width and random.random() < 0.9:
            ready = random.randint(490, 600)
            stop |= {"ready": written(ready), "due": random.choice([None, *[written(ready + width)] * 5])}
    depots = [{"ready": written(random.choice([480, 495])), "service": random.choice([0, 3])} for _ in range(2)]
    for depot in depots:
        depot["due"] = random.choice([None, written(700), written(800)])
    stops.insert(0, depots[0])
    if random.random() < 0.6:
        stops.insert(random.randint(1, size + 1), depots[1] | {"depot": True})
    homes = [str(i + 1) for i, stop in enumerate(stops) if not i or "depot" in stop]
    fleet = [
        {
            "name": name,
            "count": random.choice([None, None, 2, 3 if name == "van" else random.randint(0, 1)]),
            "capacity": random.choice([None, 12, 20.5]),
            "depot": random.choice(homes),
            "fixed_cost": random.choice([0, 15, 40.5]),
            "cost_per_distance": random.choice([1, 0.35, 2, 0]),
            "cost_per_time": random.choice([0, 0.25, 1]),
            "max_duration": random.choice([None, None, 100, "2:30"]),
        }
        for name in ("van", "truck", "bike")[: random.randint(1, 3)]
    ]
    tolls = {"values": matrix(random, len(stops), len(stops), -3)}
    objectives = [{"name": f"{m} {k}"} | (tolls if m == "toll" else {"measure": m}) for k, m in enumerate(measures)]
    problem = {"kind": "vrptw", "stops": stops, "fleet": fleet, "objectives": objectives}
    if random.random() < 0.3:
        for stop in stops:
            stop |= {"lat": round(random.uniform(48, 48.1), 5), "lon": round(random.uniform(11, 11.15), 5)}
        return problem | {"speed_kmh": random.choice([25, 42.5]), "detour": random.choice([1, 1.3])}
    times = matrix(random, len(stops), len(stops), random.choice([0, 5]))
    times = [[None if random.random() < 0.08 else time for time in row] for row in times]
    return problem | {"travel_time": times, "distance": random.choice([None, matrix(random, len(stops), len(stops))])}


def minutes(moment, default):
    if isinstance(moment, str):
        return 60 * int(moment[:-3]) + int(moment[-2:])
    return default if moment is None else moment


def leg(problem, a, b):
    """Its distance and its time."""
    if "travel_time" in problem:
        return (problem["distance"] or problem["travel_time"])[a][b], problem["travel_time"][a][b]
    (lat1, lon1), (lat2, lon2) = ((radians(s["lat"]), radians(s["lon"])) for s in (problem["stops"][i] for i in (a, b)))
    haversine = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    metres = round(2 * 6371008.8 * asin(sqrt(haversine)) * problem["detour"])
    return Fraction(metres, 1000), Fraction(round(metres / 1000 * (60_000 / problem["speed_kmh"])), 1000)


def route_values(problem, vehicle, route):
    """None if the vehicle cannot drive it."""
    stops, home = problem["stops"], int(vehicle["depot"]) - 1
    path = [home, *route, home]
    lengths, times = zip(*(leg(problem, a, b) for a, b in pairwise(path)), strict=True)
    if None in times or sum(stops[i]["demand"] for i in route) > (vehicle["capacity"] or inf):
        return None
    offsets = [0]  # from the departure, without waiting
    for i, time in zip(path, times, strict=False):
        offsets.append(offsets[-1] + exactly(stops[i]["service"]) + time)
    opens = [minutes(stops[i].get("ready"), 0) - offset for i, offset in zip(path, offsets, strict=True)]
    closes = [minutes(stops[i].get("due"), inf) - offset for i, offset in zip(path, offsets, strict=True)]
    duration = offsets[-1] + max(max(opens) - min(closes), 0)
    if any(max(opens[: k + 1]) > close for k, close in enumerate(closes)) or duration > minutes(
        vehicle["max_duration"], inf
    ):
        return None
    fixed, rate, wage = (exactly(vehicle[key]) for key in ("fixed_cost", "cost_per_distance", "cost_per_time"))
    known = {"distance": sum(lengths), "vehicles": 1, "longest_route": duration}
    known["cost"] = fixed + rate * sum(lengths) + wage * duration
    return tuple(
        known[o["measure"]] if "measure" in o else sum(o["values"][a][b] for a, b in pairwise(path))
        for o in problem["objectives"]
    )


def combined(problem, first, second):
    pairs = zip(problem["objectives"], first, second, strict=True)
    return tuple(max(a, b) if objective.get("measure") == "longest_route" else a + b for objective, a, b in pairs)


def true_front(problem):
    customers = [i for i, stop in enumerate(problem["stops"]) if i and "depot" not in stop]
    plans = {frozenset(): [(0,) * len(problem["objectives"])]}
    for vehicle in problem["fleet"]:
        by_set = {}
        for route in (r for length in range(len(customers)) for r in permutations(customers, length + 1)):
            if (values := route_values(problem, vehicle, route)) is not None:
                by_set[frozenset(route)] = undominated([*by_set.get(frozenset(route), []), values])
        for _ in range(len(customers) if vehicle["count"] is None else vehicle["count"]):
            longer = {visited: list(points) for visited, points in plans.items()}
            for visited, points in plans.items():
                for nodes in filter(visited.isdisjoint, by_set):
                    sums = (combined(problem, p, q) for p in points for q in by_set[nodes])
                    longer.setdefault(visited | nodes, []).extend(sums)
            plans = {visited: undominated(points) for visited, points in longer.items()}
    return {tuple(map(float, point)) for point in plans.get(frozenset(customers), [])}


def measured(problem, solution):
    """The values of a solution in its public form, which must be feasible."""
    routes, types = [[int(name) - 1 for name in route] for route in solution["routes"]], solution["vehicles"]
    assert sorted(i for r in routes for i in r) == [i for i, s in enumerate(problem["stops"]) if i and "depot" not in s]
    total, fleet = (0,) * len(problem["objectives"]), {vehicle["name"]: vehicle for vehicle in problem["fleet"]}
    assert all(vehicle["count"] is None or types.count(name) <= vehicle["count"] for name, vehicle in fleet.items())
    for route, name in zip(routes, types, strict=True):
        total = combined(problem, total, route_values(problem, fleet[name], route))
    return tuple(map(float, total))
