"""The decisions of the kinds that pack items. An item's key is its position."""

from collections.abc import Sequence
from typing import Any, TypeVar, cast

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from schemas.checks import positions_of
from schemas.decoding import decode
from schemas.numbers import Number
from schemas.problems.base import MOST_OBJECTIVES
from schemas.problems.items import ItemObjective, Packing
from solvers.front.decimals import whole_multiples
from solvers.front.tolerances import ACCUMULATED_ERROR, WEIGHT_EPSILON
from solvers.judging.decisions.base import CHANGES, Decisions, Keys, Part, Solutions, Taken, place_of
from solvers.judging.decisions.loosening import Lever, Limits
from solvers.judging.decisions.parts import InWords, merged, new_positions, require_room_for_changes, worth_mending

P = TypeVar("P", bound=Packing)
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

ENTRIES_PER_BATCH = 2**18


class SomeItems(InWords, kw_only=True):
    items: list[str | int] = []  # noqa: RUF012 (msgspec copies it)


class ItemDecisions(Decisions[P]):
    def taken(self, solutions: Solutions) -> Taken:
        count = len(self.problem.item_names)
        plans, keys = np.divmod(np.flatnonzero(solutions[:, :count] > 0), count)
        return Taken(plans, keys, np.ones(len(keys)))

    def words(self, keys: Sequence[int]) -> list[str]:
        return self.problem.names_of(list(keys))

    def choices(self) -> Keys:
        return np.arange(len(self.problem.item_names))

    def restricted(self, part: Part, is_kept: bool) -> P:
        problem, place, field = self.problem, place_of(is_kept), "required" if is_kept else "excluded"
        given = decode(part, SomeItems, place)
        items = positions_of(given.items, problem.item_names, "item", f"{place}.items")
        items += positions_of(given.decisions, problem.item_names, "item", f"{place}.decisions")
        return replace(problem, **{field: merged(getattr(problem, field), problem.names_of(items))})

    def counting_changes(self, packed: Sequence[str | int], kind: type[ItemObjective], **fields: Any) -> P:
        """With the objective that counts the items which are packed in a solution or among these, but not both."""
        objectives, names = self.problem.criteria(), set(map(str, packed))
        require_room_for_changes(objectives, MOST_OBJECTIVES)
        values: list[Number] = [-1 if name in names else 1 for name in self.problem.item_names]
        changes = kind(name=CHANGES, sense="min", values=values, constant=values.count(-1), **fields)
        return replace(self.problem, objectives=[*objectives, changes])

    def carried(self, earlier: P, solutions: Solutions) -> Solutions:
        packings = self.relaid(earlier, solutions)
        packings[:, self.problem.required_items], packings[:, self.problem.excluded_items] = 1, 0
        if set(self.problem.required_items) & set(self.problem.excluded_items):
            return packings[:0]
        holds = self._holds(packings)
        lightened = self._lightened(packings[worth_mending(~holds)])
        return np.vstack([packings[holds], lightened[self._holds(lightened)]])

    def relaid(self, earlier: P, solutions: Solutions) -> Solutions:
        """The last dimension runs over this problem's items in place of the earlier one's."""
        sources = new_positions(self.problem.item_names, earlier.item_names)[:-1]
        return np.asarray(solutions.astype(np.int8, copy=False).take(sources, axis=-1) * (sources >= 0))

    def fits(self, packings: Solutions) -> Flags:
        """Whether each surely meets the constraints, apart from the conditions."""
        raise NotImplementedError

    def bulk(self) -> Floats:
        """Roughly, how much room each item takes."""
        raise NotImplementedError

    def condition_levers(self) -> list[Lever]:
        """The bulkiest items come last, and so are the likeliest to go."""
        bulks = dict(zip(self.problem.item_names, self.bulk().tolist(), strict=True))
        return list(map(Lever.switch, sorted(self.problem.conditions(), key=lambda each: bulks[each.decision])))

    def loosened(self, limits: Limits) -> P:
        """With the conditions that stand."""
        standing = [condition for condition in self.problem.conditions() if condition not in limits]
        required, excluded = ([c.decision for c in standing if c.is_required == side] for side in (True, False))
        return replace(self.problem, required=required, excluded=excluded)

    def _holds(self, packings: Solutions) -> Flags:
        batches = np.array_split(packings, packings.size // ENTRIES_PER_BATCH + 1)
        return np.concatenate([self.fits(batch) for batch in batches])

    def _lightened(self, packings: Solutions) -> Solutions:
        """Each without its items of least merit, as few as a bisection finds to be enough."""
        objectives = cast(Sequence[ItemObjective], self.problem.criteria())
        merits = sum(shares(np.array(o.values, np.float64)) * (1 if o.sense == "max" else -1) for o in objectives)
        ranks = np.argsort(np.argsort(-merits / (self.bulk() + WEIGHT_EPSILON)))
        ranks[self.problem.required_items] = -1
        kept = np.zeros((len(packings), 1), np.int64)
        for bit in reversed(range(len(ranks).bit_length() if len(packings) else 0)):
            kept += self._holds(packings * (ranks < kept + 2**bit))[:, None] << bit
        return np.asarray(packings * (ranks < kept))


def shares(numbers: Floats) -> Floats:
    return numbers / (abs(numbers).sum() or 1)


def are_safe(
    packings: Solutions, means: list[Number], variances: list[Number], capacity: Number, safety: float
) -> Flags:
    """Whether each normal load surely leaves so many deviations free."""
    weights, (limit,), error = summable(np.array(means, np.float64), [capacity])
    reserves = safety * np.sqrt(packings @ np.array(variances, np.float64))
    rooms = capacity - packings @ np.array(means, np.float64)
    is_clear = reserves + ACCUMULATED_ERROR * (capacity + sum(means)) <= rooms
    return np.where(reserves > 0, is_clear, packings @ weights + error * packings.any(axis=1) <= limit)


def summable(weights: Floats, limits: Sequence[Number]) -> tuple[Floats, Floats, float]:
    """Weights and limits in one unit, and by how much a sum along the last dimension may be off: if possible, 0."""
    numbers = np.append(weights, np.array(limits, np.float64))
    whole = whole_multiples(numbers, weights.shape[-1] + 1)
    error = 0.0 if whole else ACCUMULATED_ERROR * float(abs(weights).sum(axis=-1).max() + max(map(abs, limits)))
    numbers = whole[0].astype(np.float64) if whole else numbers
    return numbers[: weights.size].reshape(weights.shape), numbers[weights.size :], error
