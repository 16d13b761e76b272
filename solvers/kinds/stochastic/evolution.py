"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002) on rows of small numbers, under every published method."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solvers.front.axes import Axis
from solvers.kernels.jit import Bits2, Floats, Floats2, Ints, Ints2, kernel, subroutine
from solvers.kernels.random_numbers import below, new_rng, uniform
from solvers.kernels.sorting import sort_by_key
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.rounds import end_heuristic, has_reached_gap
from solvers.search.weights import random_directions

POPULATION = 50
BYTES_PER_OFFER = 2**17


class Population(NamedTuple):
    """Feasible solutions. A solution's genes are its first entries."""

    values: Ints2
    solutions: Bits2


Develop = Callable[[Bits2], Population]
"""Repairs, improves and measures children."""


def initial_weights(axes: Sequence[Axis], random: np.random.Generator) -> Floats2:
    """Each objective alone, then random mixes: the thesis's rule of mixing makes clones."""
    return random_directions(len(axes), POPULATION - len(axes), random) * _steps(axes)


def own_weights(values: Ints2 | Floats2, axes: Sequence[Axis]) -> Floats2:
    """Weights on the axes that favour, for each point, the objectives in which it already earns most."""
    steps = _steps(axes)
    earnings = (-values * steps).clip(min=0)
    earnings[~earnings.any(axis=1)] = 1
    return earnings / earnings.sum(axis=1, keepdims=True) * steps


def evolve(elite: Elite, population: Population, develop: Develop, genes: int, alleles: int, generations: int) -> None:
    """The front is the best of all that ever lived."""
    run, rng = elite.run, new_rng(elite.random)
    run.enter("evolving")
    unoffered = [population]
    try:
        for _ in range(run.options.iterations or generations):
            fittest = by_fitness(population.values)[:POPULATION]
            parents = Population(population.values[fittest], population.solutions[fittest])
            children = np.empty((POPULATION, genes), np.int8)
            _breed(parents.solutions, children, alleles, rng)
            unoffered.append(develop(children))
            population = _joined([parents, unoffered[-1]])
            run.count("generations")
            if len(unoffered) * population.solutions.size >= BYTES_PER_OFFER:
                elite.offer(*_joined(unoffered))
                unoffered.clear()
                if has_reached_gap(run):
                    return
            run.tick()
    finally:
        if unoffered:
            elite.offer(*_joined(unoffered))
    run.count("first rank", min(int((_ranks(population.values) == 0).sum()), POPULATION))
    end_heuristic(run)


def by_fitness(values: Ints2) -> Ints:
    """The members by rank, then by falling crowding distance. Clones come last."""
    ranks, distances, (order, keys) = _ranks(values), np.zeros(len(values)), np.empty((2, len(values)), np.int64)
    _crowd(values, ranks, distances, order, keys)
    return np.lexsort((-distances, ranks))


def _ranks(values: Ints2) -> Ints:
    ranks, dominators = np.empty(len(values), np.int64), np.empty(len(values), np.int64)
    _rank(values, ranks, dominators, np.empty((len(values), len(values)), np.int8))
    return ranks


def _steps(axes: Sequence[Axis]) -> Floats:
    """These turn weights on the user's values into weights on the axes."""
    return np.array([float(abs(axis.step)) for axis in axes])


def _joined(populations: list[Population]) -> Population:
    return Population(*map(np.concatenate, zip(*populations, strict=True)))


@kernel
def _rank(values: Ints2, ranks: Ints, dominators: Ints, beats: Bits2) -> None:
    """Peel off one non-dominated front after another."""
    count = len(values)
    for i in range(count):
        ranks[i], dominators[i] = -1, 0
        for j in range(count):
            better = worse = False
            for k in range(values.shape[1]):
                better |= values[j, k] < values[i, k]
                worse |= values[j, k] > values[i, k]
            beats[j, i] = better and not worse
            dominators[i] += beats[j, i]
            if j < i and not better and not worse:
                ranks[i] = count
    for rank in range(count):
        peeled = 0
        for i in range(count):
            if dominators[i] == 0:
                dominators[i], peeled = -2 - rank, peeled + 1
                ranks[i] = max(ranks[i], rank)
        if not peeled:
            return
        for i in range(count):
            if dominators[i] == -2 - rank:
                for j in range(count):
                    dominators[j] -= beats[i, j]


@kernel
def _crowd(values: Ints2, ranks: Ints, distances: Floats, order: Ints, keys: Ints) -> None:
    for rank in range(len(values) + 1):
        size = 0
        for member in range(len(values)):
            if ranks[member] == rank:
                order[size], size = member, size + 1
        for k in range(values.shape[1] if size else 0):
            for i in range(size):
                keys[i] = values[order[i], k]
            sort_by_key(keys, order, 0, size)
            if keys[size - 1] > keys[0]:
                distances[order[0]] = distances[order[size - 1]] = np.inf
                for i in range(1, size - 1):
                    distances[order[i]] += (keys[i + 1] - keys[i - 1]) / (keys[size - 1] - keys[0])


@subroutine
def _tournament(count: int, rng: Ints) -> int:
    """The parents are sorted by fitness, so the earlier of two wins."""
    return min(below(rng, count), below(rng, count))


@kernel
def _breed(parents: Bits2, children: Bits2, alleles: int, rng: Ints) -> None:
    """One-point crossover, then one mutation in each child on average."""
    genes = children.shape[1]
    for child in range(len(children)):
        mother, father = _tournament(len(parents), rng), _tournament(len(parents), rng)
        cut = 1 + below(rng, genes - 1)
        for gene in range(genes):
            allele = parents[mother if gene < cut else father, gene]
            if uniform(rng) * genes < 1:
                allele = (allele + 1 + below(rng, alleles - 1)) % alleles
            children[child, gene] = allele
