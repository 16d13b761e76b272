"""Dual values, as the reduced cost of a route and the bound that they prove.

A solution in the box has  weights @ y >= level + the sum of its routes' reduced costs,  whatever the duals' quality.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import FLOAT_ERROR
from solvers.kernels.bit_sets import WORD, packed
from solvers.kernels.jit import Flags2, Floats, Floats2, Indices2, Ints, inline, kernel
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.networks.network import Network, Networks, timing
from solvers.kinds.routing.networks.routes import FIRST_STOP, VEHICLE, Routes

BYTE = 8
BYTE_BITS = (np.arange(2**BYTE) >> np.arange(BYTE)[:, None] & 1).astype(np.float64)


class Charges(NamedTuple):
    """What a route pays for touching a set of nodes again. Each set has a bit, the dearest first.

    A cover set's reward is part of every arc into it, so each further touch gives it back. A cut charges every second.
    """

    touches: Ints  # by node, its sets
    recalls: Ints  # by node, the sets of which a touch is still remembered there
    cuts: int  # the sets that are cuts
    amounts: Floats  # by bit
    sums: Floats2  # by byte of a word and its value


class ArcCosts(NamedTuple):
    """A route's reduced cost is the sum over its arcs, its charges, and the wage for its waiting."""

    arcs: Floats2
    wage: float
    charges: Charges


@dataclass(frozen=True)
class Prices:
    arc_costs: list[ArcCosts]  # by type of vehicle
    slopes: Floats  # every solution has slopes @ y >= intercept + the sum of its routes' reduced costs
    intercept: float
    level: float


@inline
def charge(charges: Charges, sets: int, enough: float) -> float:
    """The sum for these sets, or a part of it that is more than enough."""
    total = charges.sums[0, sets & 255] + charges.sums[1, sets >> BYTE & 255]
    if total <= enough and sets >> 2 * BYTE:
        for byte in range(2, WORD // BYTE):
            total += charges.sums[byte, sets >> BYTE * byte & 255]
    return total


@inline
def touch(charges: Charges, touched: int, node: int) -> tuple[int, float]:
    """The sets that count as touched after a visit, and its charge."""
    touched &= charges.recalls[node]
    again = touched & charges.touches[node]
    return (touched | charges.touches[node]) & ~(again & charges.cuts), charge(charges, again, np.inf) if again else 0.0


@kernel
def _price(network: Network, arc_costs: ArcCosts, vehicle: int, routes: Indices2, reduced: Floats) -> None:
    for r in range(len(routes)):
        if routes[r, VEHICLE] == vehicle:
            total, touched, tail = arc_costs.wage * timing(network, routes, r)[1] if network.waits else 0.0, 0, 0
            for node in routes[r, FIRST_STOP:]:
                touched, charged = touch(arc_costs.charges, touched, node)
                total, tail = total + arc_costs.arcs[tail, node] + charged, node
                if node == 0:
                    break
            reduced[r] = total


def reduced_costs(networks: Networks, prices: Prices, routes: Routes) -> Floats:
    reduced = np.empty(len(routes))
    for vehicle, (network, arc_costs) in enumerate(zip(networks, prices.arc_costs, strict=True)):
        _price(network, arc_costs, vehicle, routes, reduced)
    return reduced


def prices_of(rows: MasterRows, scaled_duals: Floats) -> Prices:
    duals, is_cut = scaled_duals / rows.unit, np.arange(len(rows.sets)) >= len(rows.sets) - len(rows.cuts)
    objectives, of_sets = duals[rows.objectives], duals[rows.layout.first_cover :]
    objectives[:], amounts = objectives.clip(max=0), np.where(is_cut, -of_sets, of_sets).clip(min=0)
    ranked = np.argsort(-amounts)[: min(np.count_nonzero(amounts), WORD)]  # a label has one word for them
    of_sets[:] = 0
    of_sets[ranked] = np.where(is_cut, -amounts, amounts)[ranked]
    visits = duals[rows.nodes] + of_sets.clip(min=0) @ rows.sets
    visits[1:] += duals[rows.layout.stops]
    slopes, arc_costs = rows.weights - objectives * rows.scales, []
    charges = _charges(rows.sets[ranked], rows.recalled[ranked], is_cut[ranked], amounts[ranked])
    for network, per_route in zip(rows.fleet.networks, rows.by_type(duals), strict=True):
        arcs, wage = slopes[0] * network.costs[0] + slopes[1] * network.costs[1] - visits, slopes @ network.wages
        arcs[0] -= per_route
        arc_costs.append(ArcCosts(arcs + wage * network.durations if wage else arcs, float(wage), charges))
    terms = np.minimum(duals * rows.lower, duals * rows.upper)
    level = terms.sum() - FLOAT_ERROR * (abs(duals) @ np.maximum(abs(rows.lower), abs(rows.upper)) + rows.reach)
    return Prices(arc_costs, slopes, level - terms[rows.objectives].sum(), level)


def in_full(prices: Prices) -> Prices:
    """With cuts that forget no visit. They are as valid, and charge more."""
    charges = prices.arc_costs[0].charges
    charges = charges._replace(recalls=np.full_like(charges.recalls, -1))
    return replace(prices, arc_costs=[own._replace(charges=charges) for own in prices.arc_costs])


def zero_costs(size: int) -> ArcCosts:
    no_sets = np.zeros((0, size), np.bool_)
    return ArcCosts(np.zeros((size, size)), 0.0, _charges(no_sets, no_sets, no_sets[:, 0], np.zeros(0)))


def _charges(sets: Flags2, recalled: Flags2, is_cut: Flags2, amounts: Floats) -> Charges:
    flags, padded = np.zeros((2 * sets.shape[1] + 1, WORD), np.bool_), np.zeros(WORD)
    flags[:, : len(amounts)], padded[: len(amounts)] = np.vstack([sets.T, recalled.T, is_cut]), amounts
    words = packed(flags)[:, 0]
    touches, recalls = words[:-1].reshape(2, -1)
    return Charges(touches, recalls, int(words[-1]), padded, padded.reshape(-1, BYTE) @ BYTE_BITS)
