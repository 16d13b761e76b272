"""Random routing problems on a square, after Solomon's (1987) class R and Gendreau, Laporte and Semet (1997)."""

import math
from random import Random
from typing import Any

from schemas.errors import InputError

SIDE = 70
HORIZON = 230
SERVICE = 10
WINDOW = 30


def deliveries(size: int, objectives: int, random: Random) -> dict[str, Any]:
    """The second cost is the distance on another map, as in Glize (2019)."""
    _require(objectives, (1, 2), "vrptw")
    stops = _timed_stops(size, "demand", random)
    criteria: list[dict[str, Any]] = [{"name": "distance", "sense": "min"}]
    if objectives == 2:
        places = [(place["x"], place["y"]) for place in _places(size + 1, random)]
        tolls = [[math.ceil(math.dist(a, b)) for b in places] for a in places]
        criteria.append({"name": "toll", "sense": "min", "values": tolls})
    return {"stops": stops, "capacity": 200, "objectives": criteria}


def orienteering(size: int, objectives: int, random: Random) -> dict[str, Any]:
    _require(objectives, (2,), "orienteering")
    return {"stops": _timed_stops(size, "profit", random), "vehicles": min(1 + size // 12, 4)}


def covering_tour(size: int, objectives: int, random: Random) -> dict[str, Any]:
    """With one objective, the radius gives every customer a choice of two facilities."""
    _require(objectives, (1, 2), "covering_tour")
    facilities, customers = _places(size + 1, random, 10 * SIDE), _places(2 * size, random, 10 * SIDE)
    mandatory = size // 10
    for facility in facilities[1 : 1 + mandatory]:
        facility["mandatory"] = True
    problem: dict[str, Any] = {"facilities": facilities, "customers": customers, "max_stops": 4}
    if objectives == 1:
        walks = (sorted(_distance(customer, f) for f in facilities[1 + mandatory :]) for customer in customers)
        problem["radius"] = max(nearest[:2][-1] for nearest in walks)
    return problem


def _timed_stops(size: int, amount: str, random: Random) -> list[dict[str, Any]]:
    depot, customers = {"x": SIDE // 2, "y": SIDE // 2, "due": HORIZON}, _places(size, random)
    for customer in customers:
        way = _distance(depot, customer)
        ready = random.randint(way, HORIZON - SERVICE - way - WINDOW)
        customer |= {amount: random.randint(1, 40), "ready": ready, "due": ready + WINDOW, "service": SERVICE}
    return [depot, *customers]


def _places(count: int, random: Random, side: int = SIDE) -> list[dict[str, Any]]:
    return [{"x": random.randint(0, side), "y": random.randint(0, side)} for _ in range(count)]


def _distance(first: dict[str, Any], second: dict[str, Any]) -> int:
    return math.ceil(math.hypot(first["x"] - second["x"], first["y"] - second["y"]))


def _require(objectives: int, allowed: tuple[int, ...], kind: str) -> None:
    if objectives not in allowed:
        raise InputError(
            f"$.objectives: the kind {kind} has {' or '.join(map(str, allowed))} objectives. Ask for that."
        )
