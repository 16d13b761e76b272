"""Times and loads in whole steps."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from schemas.numbers import Number, exact
from solvers.front.decimals import whole_multiples
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2

FINEST_RESOURCE = 2**46
ROUNDING_ERROR = 2  # steps by which a float quotient of that size may be off


class Grid(NamedTuple):
    """If it is not exact, rounding loosens the limits so that no route is lost, or tightens them if it is cautious."""

    step: Fraction
    is_exact: bool
    is_cautious: bool = False

    def limit(self, limit: Number) -> int:
        """On a sum of amounts."""
        return math.floor(exact(limit) / self.step) + self.allowance

    @property
    def allowance(self) -> int:
        return 0 if self.is_exact or self.is_cautious else ROUNDING_ERROR


class Clock(NamedTuple):
    durations: Ints2  # from the start of one service to the next arrival
    ready: Ints
    due: Ints
    grid: Grid
    is_timed: bool = False  # whether it matters how long a route lasts


class Loads(NamedTuple):
    demand: Ints
    capacities: list[int | None]  # by type of vehicle; None if it can carry everything
    is_exact: bool


def clock_of(
    travel: Floats2, service: Floats, ready: Floats, due: Floats, is_cautious: bool, is_timed: bool = False
) -> Clock:
    """A due time may be infinite."""
    size, travel = len(travel), np.where(np.eye(len(travel), dtype=np.bool_), 0, travel)
    due = np.where(due > 2 * (abs(ready).max() + travel.max(axis=1).sum() + service.sum()), np.inf, due)  # idle
    is_due = np.isfinite(due)
    if not is_due.any() and not is_timed:
        never = np.zeros(size, np.int64)
        return Clock(np.zeros((size, size), np.int64), never, never, Grid(Fraction(1), True))
    if is_due.all() or not is_timed:
        travel = travel.clip(max=np.ceil(due[is_due].max() - ready.min()) + 1)  # a longer way is just as late
    departures = due[is_due & is_timed]  # a route that leaves as late as it can leaves on their grid
    whole, grid = _on_one_grid(np.concatenate([departures, travel.ravel(), service, ready]), 2 * size + 1, is_cautious)
    ways, services, opening = np.split(whole[len(departures) :], [size * size, size * size + size])
    durations, opening = ways.reshape(size, size) + services[:, None], opening - grid.allowance
    horizon = int(opening.max() + durations.max(axis=1).sum())  # no route need end later
    closing = np.full(size, horizon)
    closing[is_due] = [min(grid.limit(limit), horizon) for limit in due[is_due].tolist()]
    return Clock(durations, opening - opening[0], closing - opening[0], grid, is_timed)


def loads_of(demand: Sequence[Number], capacities: Sequence[Number | None], is_cautious: bool = False) -> Loads:
    """The depot's demand does not count."""
    total = sum(map(exact, demand[1:]))
    binding = [None if capacity is None or total <= exact(capacity) else capacity for capacity in capacities]
    if all(capacity is None for capacity in binding):
        return Loads(np.zeros(len(demand), np.int64), [None] * len(binding), True)
    whole, grid = _on_one_grid(np.array([0, *demand[1:]], np.float64), len(demand), is_cautious)
    limits = [None if capacity is None else grid.limit(capacity) for capacity in binding]
    if is_cautious and None not in limits:
        whole = whole.clip(max=max(limit or 0 for limit in limits))  # each is known to fit the largest
    return Loads(whole, limits, grid.is_exact)


def _on_one_grid(amounts: Floats, terms: int, is_cautious: bool) -> tuple[Ints, Grid]:
    if whole := whole_multiples(amounts, terms):
        return whole[0], Grid(whole[1], True)
    step = 2.0 ** math.ceil(math.log2(abs(amounts).max() * terms / FINEST_RESOURCE))
    rounded = np.ceil(amounts / step) if is_cautious else np.floor(amounts / step)
    return rounded.astype(np.int64), Grid(Fraction(step), False, is_cautious)
