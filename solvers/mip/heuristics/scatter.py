"""Method `scatter`: a reference set of elite, diverse and infeasible solutions, combined by scores and by paths."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import Bits, Bits2, Ints2
from solvers.mip.heuristics.packing import Knapsack, complement, improve
from solvers.mip.heuristics.relaxations import seeds
from solvers.mip.heuristics.relinking import relink, star_path
from solvers.mip.heuristics.search import Search, run_heuristic

SMALL_PROBLEM = 200
SMALL_SLOTS, LARGE_SLOTS = (15, 20, 5), (10, 15, 5)  # elite, diverse, infeasible
ITERATIONS_PER_ITEM = 5
SMALLEST_LEADING_GROUP = 5
MOST_SEEDS = 100
GOOD_SHARE = 0.997  # of the best profit
FREQUENCY_WEIGHT = 0.05


class _ReferenceSet:
    def __init__(self, knapsack: Knapsack) -> None:
        self._knapsack, size = knapsack, len(knapsack.best)
        self._slots = SMALL_SLOTS if size < SMALL_PROBLEM else LARGE_SLOTS
        self.elite = self._diverse = self._infeasible = np.empty((0, size), np.int8)
        self._nearest: Ints2 | None = None  # each diverse member's two least distances to the others

    def members(self) -> Bits2:
        """The most profitable first."""
        members = np.vstack([self.elite, self._diverse, self._infeasible])
        return members[np.argsort(-(members @ self._knapsack.packing.profits), kind="stable")]

    def insert(self, newcomers: list[Bits]) -> None:
        packing = self._knapsack.packing
        pool = np.array(list({x.tobytes(): x for x in [*self.elite, *self._infeasible, *newcomers]}.values()))
        overloads = (pool @ packing.weights - packing.capacities).clip(min=0).sum(axis=1)
        self._infeasible = pool[overloads > 0][np.argsort(overloads[overloads > 0], kind="stable")[: self._slots[2]]]
        feasible = pool[overloads == 0]
        feasible = feasible[np.argsort(-(feasible @ packing.profits), kind="stable")]
        self.elite, others = feasible[: self._slots[0]], feasible[self._slots[0] :]
        self._diverse = self._diverse[(_distances(self._diverse, self.elite) > 0).all(axis=1)]
        self._nearest = None
        for x in others:
            self._offer_diverse(x)

    def _offer_diverse(self, x: Bits) -> None:
        """The member nearest to another gives way to a newcomer that is farther from all the rest."""
        everyone, own = np.vstack([self._diverse, self.elite]), len(self._diverse)
        reach = (everyone != x).sum(axis=1)
        if own < self._slots[1]:
            self._diverse = np.vstack([self._diverse, x]) if reach.min() else self._diverse
            self._nearest = None
            return
        if self._nearest is None:
            self._nearest = np.sort(_distances(self._diverse, everyone), axis=1)[:, 1:3]
        crowded = np.lexsort([self._diverse @ self._knapsack.packing.profits, *self._nearest.T[::-1]])[0]
        if np.delete(reach, crowded).min() > self._nearest[crowded, 0]:
            self._diverse[crowded], self._nearest = x, None


def _distances(left: Bits2, right: Bits2) -> Ints2:
    return (left[:, None] != right).sum(axis=2)


class _Scatter:
    def __init__(self, search: Search) -> None:
        self._search, self._knapsack = search, Knapsack(search)
        self._packing, self._order = self._knapsack.packing, self._knapsack.order
        self._by_profit = np.argsort(-self._packing.profits, kind="stable")
        self._frequencies = np.zeros(len(self._order))

    def run(self) -> None:
        search, knapsack = self._search, self._knapsack
        reference, seen = _ReferenceSet(knapsack), [set[bytes]() for _ in range(4)]
        reference.insert(self._seeds() + self._from_probes())
        idle = rebuilds = 0
        for iteration in range(search.iterations or ITERATIONS_PER_ITEM * len(self._order)):
            if search.is_over:
                return
            members, combined = reference.members(), seen[iteration % 4]
            is_new = [x.tobytes() not in combined for x in members]
            combined.update(x.tobytes() for x in members)
            groups = [group for group in _groups(iteration % 4, len(members)) if any(is_new[i] for i in group)]
            reference.insert(
                self._improved(child for group in groups for child in self._children(members[list(group)]))
            )
            idle = 0 if groups else idle + 1
            if idle == len(seen):
                reference.insert(self._improved(self._path(*pair, True) for pair in combinations(members, 2)))
                reference, idle, rebuilds = self._rebuilt(reference, is_intensifying=rebuilds % 2 == 0), 0, rebuilds + 1

    def _seeds(self) -> list[Bits]:
        """The best of what the relaxation heuristics find, filled and complemented."""
        found = {x.tobytes(): x.astype(np.int8) for x in seeds(self._search)}
        best = sorted(found.values(), key=self._knapsack.profit, reverse=True)[:MOST_SEEDS]
        return self._improved(iter(best))

    def _from_probes(self) -> list[Bits]:
        """Force each item against the best solution, and solve that relaxation's face. Its bound may fix the item."""
        knapsack, search = self._knapsack, self._search
        found = [knapsack.from_face(knapsack.relaxed, search.face_s, by_pairs=True)]
        knapsack.offer(found[0])
        has_changed = True
        while has_changed and not search.is_over:
            has_changed = False
            for item in np.flatnonzero(knapsack.lower < knapsack.upper).tolist():
                if search.is_over:
                    break
                bound, relaxed = knapsack.probe(item)
                if bound <= knapsack.profit(knapsack.best):
                    knapsack.fix(item, knapsack.best[item])
                elif relaxed is not None:
                    found.append(knapsack.from_face(relaxed, 10 * search.face_s / len(self._order), by_pairs=False))
                    has_changed |= knapsack.offer(found[-1])
            knapsack.report_bound()
        return found

    def _children(self, parents: Bits2) -> Iterator[Bits]:
        if len(parents) == 2:
            x, best = parents[0].copy(), parents[0].copy()
            star_path(self._packing, x, parents[1], np.argsort(abs(self._knapsack.relaxed - x), kind="stable"), best)
            yield best
            yield self._path(parents[0], parents[1], False)
        else:
            profits = (parents @ self._packing.profits).clip(min=WEIGHT_EPSILON)
            yield (profits @ parents > profits.sum() / 2).astype(np.int8)

    def _path(self, start: Bits, end: Bits, is_extended: bool) -> Bits:
        best = start.copy()
        relink(self._packing, start.copy(), end, self._by_profit, is_extended, np.empty_like(start), best)
        return best

    def _improved(self, trials: Iterator[Bits]) -> list[Bits]:
        """The trials as they are, for the infeasible slots, and repaired and filled. Good ones are complemented."""
        knapsack, results = self._knapsack, []
        for trial in trials:
            if self._search.is_over:
                break
            x = trial.copy()
            improve(self._packing, x, self._order)
            if knapsack.profit(x) >= GOOD_SHARE * knapsack.profit(knapsack.best):
                complement(self._packing, x, self._order, False, self._search.stop_flag)
            knapsack.offer(x)
            results += [trial, x]
        return results

    def _rebuilt(self, old: _ReferenceSet, is_intensifying: bool) -> _ReferenceSet:
        """Keep the best, and generate anew from a member. Items common in elite solutions go first, or last."""
        knapsack, random = self._knapsack, self._search.random
        self._frequencies += old.elite.sum(axis=0)
        frequency = (self._frequencies - self._frequencies.min()) / (np.ptp(self._frequencies) or 1)
        self._order = np.argsort(
            -knapsack.efficiency * (1 + FREQUENCY_WEIGHT * (1 if is_intensifying else -1) * frequency)
        )
        reference = _ReferenceSet(knapsack)
        reference.insert([knapsack.best, *self._improved(_dichotomic(random.choice(old.members()), random))])
        return reference


def _groups(kind: int, count: int) -> set[tuple[int, ...]]:
    """Pairs; pairs with the best other member; those with the best other; or the best few."""
    if kind == 3:
        return {tuple(range(size)) for size in range(SMALLEST_LEADING_GROUP, count + 1)}
    pairs = combinations(range(count), 2)
    return {tuple(sorted([*pair, *[i for i in range(min(4, count)) if i not in pair][:kind]])) for pair in pairs}


def _dichotomic(seed: Bits, random: np.random.Generator) -> Iterator[Bits]:
    """Glover's generator: flip the first halves of ever smaller blocks, and the rest. New orders give more vectors."""
    levels = max((len(seed) - 1).bit_length(), 1)
    for _ in range(-(-ITERATIONS_PER_ITEM * len(seed) // (2 * levels))):
        places = random.permutation(len(seed))
        for level in range(levels):
            flipped = (seed ^ (places >> level & 1)).astype(np.int8)
            yield from (flipped, 1 - flipped)


solve = partial(run_heuristic, lambda search: _Scatter(search).run())
