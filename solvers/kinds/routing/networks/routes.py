"""Routes as the rows of an array."""

from collections.abc import Sequence

import numpy as np

from schemas.problems.routes import Route
from solvers.kernels.jit import Flags, Indices2

Routes = Indices2
"""One route in each row: its type of vehicle, its nodes without the depot, then at least one 0."""

VEHICLE, FIRST_STOP = 0, 1  # columns


def as_routes(routes: Sequence[Route]) -> Routes:
    rows = np.zeros((len(routes), max((len(route.stops) for route in routes), default=0) + 2), np.int32)
    for row, route in zip(rows, routes, strict=True):
        row[: len(route.stops) + 1] = route.vehicle, *route.stops
    return rows


def as_list(routes: Routes) -> list[Route]:
    return [Route(stops[: stops.index(0)], vehicle) for vehicle, *stops in routes.tolist()]


def joined(*parts: Routes) -> Routes:
    routes, start = np.zeros((sum(map(len, parts)), max(part.shape[1] for part in parts)), np.int32), 0
    for part in parts:
        routes[start : start + len(part), : part.shape[1]] = part
        start += len(part)
    return routes


def by_vehicle(parts: Sequence[Routes]) -> Routes:
    """The routes that were found on each type's network, joined and marked with that type."""
    routes = joined(*parts)
    routes[:, VEHICLE] = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    return routes


def heads_of(routes: Routes) -> Indices2:
    return routes[:, FIRST_STOP:]


def tails_of(routes: Routes) -> Indices2:
    """The node before each head."""
    tails = routes[:, :-1].copy()
    tails[:, VEHICLE] = 0
    return tails


def is_elementary(routes: Routes) -> Flags:
    ordered = np.sort(heads_of(routes), axis=1)
    return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)
