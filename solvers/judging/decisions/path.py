"""The decisions of a `path`. A node's key is its position, and the arcs follow."""

import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from schemas.decoding import decode
from schemas.errors import InputError, quote, unknown
from schemas.explaining import Relaxation
from schemas.problems.arcs import PackedArcs
from schemas.problems.base import MOST_OBJECTIVES
from schemas.problems.conditions import Condition
from schemas.problems.path import PathObjective, PathProblem, arc_name, arcs_of
from schemas.problems.routes import TOWARDS
from solvers.judging.decisions.base import CHANGES, Decisions, Keys, Part, Search, Solutions, Taken, place_of
from solvers.judging.decisions.parts import (
    MOST_REPAIRS,
    InWords,
    merged,
    new_positions,
    require_room_for_changes,
    split_pair,
)

_NUMBERED = re.compile(r"(?:(.*) \()?arc ([0-9]{1,18})\)?", re.DOTALL)


class SomeOfPath(InWords, kw_only=True):
    nodes: list[str | int] = []  # noqa: RUF012 (msgspec copies it)
    arcs: list[int | str | list[str | int]] = []  # noqa: RUF012


class PathDecisions(Decisions[PathProblem]):
    def taken(self, solutions: Solutions) -> Taken:
        """The nodes on the way, and the arcs."""
        places = np.flatnonzero(solutions >= 0)
        plans, arcs = places // solutions.shape[1], solutions.ravel()[places].astype(np.int64)
        is_passed = np.append(plans[1:] == plans[:-1], False)[: len(plans)]
        keys = np.append(self._heads(solutions).ravel()[places[is_passed]], len(self.problem.table.nodes) + arcs)
        return Taken(np.append(plans[is_passed], plans), keys, np.ones(len(keys)))

    def words(self, keys: Sequence[int]) -> list[str]:
        """An arc has its number too if another joins the same nodes."""
        nodes = self.problem.table.nodes
        arcs = [key - len(nodes) for key in keys if key >= len(nodes)]
        codes = self._code(*self._ends[arcs].T)
        shared, counts = np.unique(self._codes[np.isin(self._codes, codes)], return_counts=True)
        named = {
            len(nodes) + arc: TOWARDS.join(nodes[end] for end in self._ends[arc]) + f" ({arc_name(arc + 1)})" * has_twin
            for arc, has_twin in zip(arcs, np.isin(codes, shared[counts > 1]).tolist(), strict=True)
        }
        return [named.get(key) or nodes[key] for key in keys]

    def choices(self) -> Keys:
        """The nodes on the way. To list every unused arc would say little."""
        problem = self.problem
        ends = problem.source_position, problem.target_position
        return np.delete(np.arange(len(problem.table.nodes)), [end for end in ends if end is not None])

    def restricted(self, part: Part, is_kept: bool) -> PathProblem:
        problem, place = self.problem, place_of(is_kept)
        if is_kept:
            raise InputError(
                f"{place}: a path that must pass a node or an arc, and visit none twice, is beyond these methods. "
                'Solve to that node and then on from it, or "avoid" the other ways.'
            )
        given = decode(part, SomeOfPath, place)
        nodes, numbers = list(map(str, given.nodes)), self._numbers(given.arcs, f"{place}.arcs")
        problem.positions_of(nodes, f"{place}.nodes")
        for words in given.decisions:
            if words not in self._nodes and (TOWARDS in words or _NUMBERED.fullmatch(words)):
                numbers += self._numbers([words], f"{place}.decisions")
            else:
                nodes.append(words)
        problem.positions_of(nodes[len(given.nodes) :], f"{place}.decisions")
        return replace(
            problem,
            excluded_nodes=merged(problem.excluded_nodes, nodes),
            excluded_arcs=merged(problem.excluded_arcs, numbers),
        )

    def anchored(self, plan: Part) -> PathProblem:
        problem = self.problem
        if problem.target is None:
            raise InputError('$.stay_close: it needs a single front, and here each node has one. Give a "target".')
        require_room_for_changes(problem.objectives, MOST_OBJECTIVES)
        ends = np.array(list(pairwise(new_positions(plan["nodes"], problem.table.nodes)[:-1])), np.int64).reshape(-1, 2)
        arcs = self._same_arcs(np.array(plan["arcs"], np.int64) - 1, ends)
        is_new = np.ones(len(problem.table), np.int64)
        is_new[arcs[arcs >= 0]] = 0
        problem = replace(problem, objectives=[*problem.objectives, PathObjective(name=CHANGES, sense="min")])
        if packed := problem.packed_arcs:
            return replace(problem, packed_arcs=replace(packed, values=[*packed.values, _packed(is_new, np.float64)]))
        return replace(problem, arcs=[[*arc, new] for arc, new in zip(problem.arcs, is_new.tolist(), strict=True)])

    def carried(self, earlier: PathProblem, solutions: Solutions) -> Solutions:
        """None for the paths to all nodes, whose search keeps no archive."""
        problem = self.problem
        has_same_ends = earlier.source == problem.source and earlier.target == problem.target
        if problem.target in (None, problem.source) or not has_same_ends:
            return solutions[:0]
        ends = np.frombuffer(earlier.table.ends, np.int32).reshape(-1, 2)
        solutions, is_step = solutions.astype(np.int32, copy=False), solutions >= 0
        is_used = np.zeros(len(ends) + 1, np.bool_)
        is_used[solutions] = True
        used, now = np.flatnonzero(is_used[:-1]), np.full(len(ends) + 1, -1, np.int32)
        is_renamed = earlier.table.nodes != problem.table.nodes
        now[used] = self._same_arcs(
            used, new_positions(earlier.table.nodes, problem.table.nodes)[ends[used]] if is_renamed else ends[used]
        )
        is_open = np.append(self._fines(self._rules()) == 0, False)
        paths = now[solutions][(is_open[now][solutions] == is_step).all(axis=1)]
        if problem.directed and not earlier.directed:
            return paths[((self._heads(paths) == self._ends[paths, 1]) | (paths < 0)).all(axis=1)]
        return paths

    def repairs(self, search: Search) -> Iterator[list[Relaxation]]:
        """The path that breaks the fewest rules, then others that break none of the same, then two-way arcs."""
        problem, rules = self.problem, self._rules()
        dear = len(rules) + 1
        at_ends = [rule for rule in rules if rule[1] is None]
        for _ in range(MOST_REPAIRS if rules else 0):
            if (arcs := self._least_fined(rules, problem.directed, search)) is None:
                break
            keys = {None, *self._ends[arcs].ravel().tolist(), *(len(problem.table.nodes) + arc for arc in arcs)}
            broken = [rule for rule in rules if rule[1] in keys]
            if not broken or any(rules[rule] == dear for rule in broken):
                break
            yield [Relaxation(constraint=name) for name, _ in broken]
            if broken == at_ends:
                return
            rules |= {rule: dear for rule in broken if rule not in at_ends}
        sums = (
            values for o, values in zip(problem.objectives, problem.table.values, strict=True) if o.combine == "sum"
        )
        if problem.directed and not at_ends and all(np.frombuffer(values).min() >= 0 for values in sums):
            arcs = self._least_fined(rules, False, search)
            if arcs is not None and not self._fines(rules)[arcs].any():
                yield [Relaxation(constraint="directed")]

    def _rules(self) -> dict[tuple[str, int | None], int]:
        """The fine for each, by its name and the key of what it bars: None if that is on every path."""
        problem, count = self.problem, len(self.problem.table.nodes)
        ends = problem.source, problem.target
        passed = [node for node in problem.no_through if node not in ends and problem.target is not None]
        rules: list[tuple[str, int | None]] = [
            *zip((f"no_through {node}" for node in passed), problem.positions_of(passed, ""), strict=True),
            *((str(Condition(arc_name(number), False)), count + number - 1) for number in problem.excluded_arcs),
        ]
        for node, key in zip(problem.excluded_nodes, problem.positions_of(problem.excluded_nodes, ""), strict=True):
            rules.append((str(Condition(node, False)), None if node in ends else key))
        return dict.fromkeys(rules, 1)

    def _fines(self, rules: dict[tuple[str, int | None], int]) -> Keys:
        """By arc, and doubled: a path pays half of a node's on its way in, and half on its way out."""
        count = len(self.problem.table.nodes)
        fines = np.zeros(count + len(self._ends), np.int64)
        for (_, key), fine in rules.items():
            fines[slice(count, None) if key is None else key] += fine
        return np.asarray(2 * fines[count:] + fines[self._ends].sum(axis=1)) if rules else fines[count:]

    def _least_fined(
        self, rules: dict[tuple[str, int | None], int], is_directed: bool, search: Search
    ) -> list[int] | None:
        problem, fines = self.problem, self._fines({rule: fine for rule, fine in rules.items() if rule[1] is not None})
        if problem.target is None:
            leaves = (self._ends[:, : 2 - is_directed] == problem.source_position).any(axis=1)
            arcs = np.flatnonzero(leaves & (self._ends[:, 0] != self._ends[:, 1]))
            return [int(arcs[fines[arcs].argmin()])] if len(arcs) else None
        packed = PackedArcs(
            nodes=problem.table.nodes, ends=_packed(self._ends, np.int32), values=[_packed(fines, np.float64)]
        )
        objectives = [PathObjective(name="rules broken", sense="min")]
        solution = search(
            PathProblem(
                objectives=objectives,
                packed_arcs=packed,
                source=problem.source,
                target=problem.target,
                directed=is_directed,
            )
        )
        return None if solution is None else arcs_of(solution)

    def _numbers(self, arcs: Sequence[int | str | list[str | int]], place: str) -> list[int]:
        """An arc that is given only by its ends stands for all between them."""
        numbers = [arc for arc in arcs if isinstance(arc, int)]
        self.problem.require_arcs(numbers, place)
        for arc in (arc for arc in arcs if not isinstance(arc, int)):
            if isinstance(arc, str) and (numbered := _NUMBERED.fullmatch(arc)):
                numbers += self._numbers([number := int(numbered[2])], place)
                if numbered[1] and number not in self._between(numbered[1], place):
                    (meant,) = self.words([len(self.problem.table.nodes) + number - 1])
                    raise InputError(f"{place}: arc {number} is {quote(meant)}, not {quote(numbered[1])}.")
            else:
                numbers += self._between(arc, place)
        return numbers

    def _between(self, arc: str | list[str | int], place: str) -> list[int]:
        pair = split_pair(arc, TOWARDS, self._nodes, self._nodes) if isinstance(arc, str) else arc
        if not pair or len(pair) != 2:
            raise InputError(f'{place}: {quote(arc)} is no arc. Give its number, [from, to] or "from > to".')
        tail, head = map(str, pair)
        for name in (name for name in (tail, head) if name not in self._nodes):
            raise unknown(place, "node", name, self._nodes)
        code = self._code(np.array(self._nodes[tail]), np.array(self._nodes[head]))
        if not len(between := np.flatnonzero(self._codes == code)):
            remedy = "Check their order." if self.problem.directed else "Name two neighbours."
            raise InputError(f"{place}: no arc leads from {quote(tail)} to {quote(head)}. {remedy}")
        return (between + 1).tolist()

    def _same_arcs(self, arcs: Keys, ends: NDArray[Any]) -> Keys:
        """Earlier arcs with these ends, as they are now: in the same position, or else the first such, or else -1."""
        codes = np.where((ends >= 0).all(axis=1), self._code(*ends.T), -1)
        same = np.where((arcs < len(self._codes)) & (self._codes.take(arcs, mode="clip") == codes), arcs, -1)
        if (moved := np.flatnonzero(same < 0)).size:
            candidates = np.flatnonzero(np.isin(self._codes, codes[moved]))[::-1]
            first = dict(zip(self._codes[candidates].tolist(), candidates.tolist(), strict=True))
            same[moved] = [first.get(code, -1) for code in codes[moved].tolist()]
        return same

    def _heads(self, solutions: Solutions) -> Solutions:
        """Where each step ends. Exclusive or with both ends of an arc turns either into the other."""
        flips = (self._ends[:, 0] ^ self._ends[:, 1])[solutions]
        return np.asarray(np.bitwise_xor.accumulate(flips, axis=1) ^ self.problem.source_position)

    def _code(self, tails: NDArray[Any], heads: NDArray[Any]) -> Keys:
        """The same for all the arcs between two nodes."""
        if not self.problem.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return np.asarray(tails.astype(np.int64) * len(self.problem.table.nodes) + heads)

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.problem.table.nodes)}

    @cached_property
    def _codes(self) -> Keys:
        return self._code(*self._ends.T)

    @cached_property
    def _ends(self) -> NDArray[np.int32]:
        return np.frombuffer(self.problem.table.ends, np.int32).reshape(-1, 2)


def _packed(numbers: NDArray[Any], kind: type[np.generic]) -> str:
    return b64encode(numbers.astype(kind).tobytes()).decode()
