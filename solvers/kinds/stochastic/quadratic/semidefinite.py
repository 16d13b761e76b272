"""A semidefinite bound on a weighted cost (Helmberg, Rendl and Weismantel, 2000).

Packings become signs s, after a fixed first one, and the load's range becomes (b @ s)**2 <= 1. The relaxation is solved
roughly in low rank by the mixing method (Wang, Chang and Kolter, 2017). Its multipliers give a valid bound however
rough they are, because the least eigenvalue pays for their error.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR, COST_EPSILON
from solvers.kernels.jit import Floats, Floats2, Ints, kernel
from solvers.kernels.lanes import is_raised
from solvers.kernels.octets import OCTET, load, most, store
from solvers.kinds.stochastic.quadratic.bands import Band
from solvers.kinds.stochastic.quadratic.model import QuadraticModel

RANK = 2 * OCTET
SWEEPS = 120
STIFFNESS = 0.003
RELATIVE_WIDENING, WIDENING = 1e-4, 1e-3  # of a range of loads, which may be a single one
LEAST_WIDTH = 1.5  # of a range of loads, in mean items times the root of their number


class SemidefiniteBound(NamedTuple):
    """The weighted cost of a band's packings is at least bound + s @ form @ s, and the form is positive definite."""

    bound: float
    form: Floats2


def relax(model: QuadraticModel, band: Band, weights: Floats, stop_flag: Ints) -> SemidefiniteBound:
    """The mixing stalls in a narrow band. Only one edge of it matters, so the other is moved away."""
    lacking = LEAST_WIDTH * float(band.loads.mean()) * math.sqrt(model.size) - (band.most - band.least)
    candidates = [band._replace(least=band.least - max(lacking, 0))]
    if lacking > 0 and model.items.is_penalised:
        candidates.append(band._replace(most=band.most + lacking))
    return max((_relax(model, wide, weights, stop_flag) for wide in candidates), key=lambda found: found.bound)


def _relax(model: QuadraticModel, band: Band, weights: Floats, stop_flag: Ints) -> SemidefiniteBound:
    rate, loads, low, high = float(weights @ model.items.rates), band.loads, band.least, band.most
    singles, pairs = weights @ model.items.singles + rate * band.overloads, model.weighted_pairs(weights)
    size, radius = len(singles) + 1, (high - low) / 2 + RELATIVE_WIDENING * loads.mean() + WIDENING
    costs = np.zeros((size, size))
    costs[1:, 1:] = pairs / 8
    costs[0, 1:] = costs[1:, 0] = singles / 4 + pairs.sum(axis=1) / 8
    balance = np.append(loads.sum() - low - high, loads) / (2 * radius)
    vectors = np.random.default_rng(0).normal(size=(size, RANK))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    typical_pull = np.linalg.norm(costs[1:], axis=1).mean()
    stiffness = STIFFNESS * typical_pull / ((balance[1:] ** 2).mean() + COST_EPSILON)
    multiplier = _mix(costs, balance, vectors, balance @ vectors, stiffness, np.empty(RANK), stop_flag)
    costs += multiplier * np.outer(balance, balance)
    shifts = (costs @ vectors * vectors).sum(axis=1)
    form, scale = costs - np.diag(shifts), abs(costs).sum() + abs(singles).sum() + abs(rate * band.offset) + 1
    least = np.linalg.eigvalsh(form)[0] - ACCUMULATED_ERROR * scale
    constant = singles.sum() / 2 + pairs.sum() / 8 + rate * band.offset - multiplier - ACCUMULATED_ERROR * scale
    return SemidefiniteBound(float(constant + shifts.sum() + size * least), form - least * np.eye(size))


@kernel
def _mix(
    costs: Floats2, balance: Floats, vectors: Floats2, tilt: Floats, stiffness: float, pull: Floats, stop_flag: Ints
) -> float:
    """Turn each unit vector in turn to its best direction, under an augmented Lagrangian. Return its multiplier."""
    multiplier = pressure = 0.0
    for _ in range(SWEEPS):
        for i in range(1, 1 if is_raised(stop_flag) else len(costs)):
            first = second = most(0.0, 0.0)
            for j in range(len(costs)):
                first += load(vectors, (j, 0)) * costs[i, j]
                second += load(vectors, (j, OCTET)) * costs[i, j]
            store(pull, (0,), first)
            store(pull, (OCTET,), second)
            excess, length = -1.0, 0.0
            for d in range(RANK):
                excess += tilt[d] ** 2
            pressure = max(multiplier + stiffness * excess, 0.0)
            for d in range(RANK):
                tilt[d] -= balance[i] * vectors[i, d]
                pull[d] += pressure * balance[i] * tilt[d] - 2 * stiffness * balance[i] ** 2 * vectors[i, d]
                length += pull[d] ** 2
            for d in range(RANK):
                vectors[i, d] = -pull[d] / math.sqrt(length) if length else vectors[i, d]
                tilt[d] += balance[i] * vectors[i, d]
        multiplier = (multiplier + pressure) / 2
    return multiplier
