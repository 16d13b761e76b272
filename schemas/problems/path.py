"""Kind `path`. A compact solution lists the 0-based positions of its arcs from the source on, padded with -1."""

from collections import Counter
from functools import cached_property
from itertools import accumulate, pairwise
from operator import add
from typing import Annotated, Any, Literal

from msgspec import Meta
from msgspec.structs import replace

from schemas.decoding import decode
from schemas.errors import InputError, listing, quote, unknown
from schemas.numbers import Number, exact, plain
from schemas.problems.arcs import ArcTable, PackedArcs, check_unpacked, listed_table, unpacked_table
from schemas.problems.base import Assessment, Cell, Compact, Objective, Problem, Strict, Table, positions_of

Combine = Literal["sum", "min", "max"]

_COMBINE = "How a path's arcs give its value: sum (minimised), min (maximised, as a width) or max (minimised)."
_ARCS = "Each is [from, to, one value for each objective]. Parallel arcs are allowed."
_OPERATIONS: dict[Combine, Any] = {"sum": add, "min": min, "max": max}
_WRONG_SENSES = {
    ("sum", "max"): "a sum cannot be maximised, because every detour adds to it: that is the longest path problem. "
    'Minimise it, or give "combine": "min" for the path whose worst arc is best.',
    ("min", "min"): 'the smallest value on a path can only be maximised. Give "sense": "max", or "combine": "max".',
    ("max", "max"): 'the largest value on a path can only be minimised. Give "sense": "min", or "combine": "min".',
}


class PathObjective(Objective, kw_only=True):
    combine: Annotated[Combine, Meta(description=_COMBINE)] = "sum"


class _GivenPath(Strict, kw_only=True):
    nodes: list[str] | None = None
    arcs: list[int] | None = None


class PathProblem(Problem, kw_only=True, tag="path"):
    """Find routes through a network, such as the fastest, cheapest and widest."""

    objectives: list[PathObjective]
    arcs: Annotated[list[list[Any]], Meta(description=_ARCS)] = []  # noqa: RUF012 (msgspec copies it)
    source: str
    target: Annotated[str | None, Meta(description="Without it, every other node gets a front of its own.")] = None
    directed: bool = True
    no_through: Annotated[list[str], Meta(description="Nodes at which a path may only start or end.")] = []  # noqa: RUF012
    packed_arcs: Annotated[PackedArcs | None, Meta(description="Set by the file readers, in place of arcs.")] = None

    @cached_property
    def table(self) -> ArcTable:
        if self.packed_arcs:
            return unpacked_table(self.packed_arcs, len(self.objectives))
        return listed_table(self.arcs, len(self.objectives))

    @cached_property
    def source_position(self) -> int:
        return self._position(self.source, "problem.source")

    @cached_property
    def target_position(self) -> int | None:
        return None if self.target is None else self._position(self.target, "problem.target")

    def positions_of(self, names: list[str], place: str) -> list[int]:
        return positions_of(names, self.table.nodes, "node", place) if names else []

    def criteria(self) -> list[PathObjective]:
        return self.objectives

    def validate(self) -> None:
        super().validate()
        for k, objective in enumerate(self.objectives):
            if reason := _WRONG_SENSES.get((objective.combine, objective.sense)):
                raise InputError(f"problem.objectives[{k}] ({objective.name}): {reason}")
        if self.arcs and self.packed_arcs:
            raise InputError("problem.arcs: the file already gives the arcs. Leave them out.")
        if not len(self.table):
            raise InputError("problem.arcs: there are none. Give each as [from, to, one value for each objective].")
        if self.packed_arcs:
            check_unpacked(self.table)
        self.positions_of(self.no_through, "problem.no_through")
        if self.source_position == self.target_position and (bottlenecks := self._bottlenecks()):
            raise InputError(
                f"problem.target: it is the source, and a path of no arcs has no {listing(bottlenecks)}. "
                "Give another node, or leave it out for the paths to all nodes."
            )

    def sizes(self) -> dict[str, int]:
        return {"nodes": len(self.table.nodes), "arcs": len(self.table)}

    def warnings(self) -> list[str]:
        return ["The target is the source, so the only path has no arcs."] if self.source == self.target else []

    def check_goal(self, goal: str) -> None:
        if self.target is None and goal != "front":
            raise InputError(f'$.goal: {goal} needs a single front, and here each node has one. Give a "target".')

    def named(self, solution: Compact) -> dict[str, Any]:
        arcs = _arcs_of(solution)
        return {"nodes": self._names(self._walk(arcs)), "arcs": [arc + 1 for arc in arcs]}

    def explain(self, solution: Compact) -> list[Table]:
        arcs = _arcs_of(solution)
        steps = zip(arcs, pairwise(self._names(self._walk(arcs))), strict=True)
        rows: list[list[Cell]] = [[arc + 1, *ends] for arc, ends in steps]
        columns = ["arc", "from", "to"]
        for objective, values, totals in zip(self.objectives, self.table.values, self._totals(arcs), strict=True):
            columns += [objective.name, "so far"]
            for row, arc, total in zip(rows, arcs, totals, strict=True):
                row += [plain(values[arc]), total]
        return [Table("Path", columns, rows)]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        given = decode(solution, _GivenPath, "$.solution")
        stated = self.positions_of(given.nodes or [], "$.solution.nodes")
        if given.arcs is None and not stated:
            raise InputError('$.solution: it names no path. Give "nodes", "arcs" or both.')
        if stated and stated[0] != self.source_position:
            return Assessment(None, [f"The path starts at {self._names(stated)[0]}, not at the source {self.source}."])
        arcs, faults = self._join(stated) if given.arcs is None else self._follow(given.arcs)
        if not faults and stated and stated != self._walk(arcs):
            faults = [f"The arcs pass {listing(self._names(self._walk(arcs)))}, which are not the nodes given."]
        if faults:
            return Assessment(None, faults)
        violations = self._violations(self._names(self._walk(arcs)))
        if not arcs and self._bottlenecks():
            return Assessment(None, violations)
        return Assessment([totals[-1] if arcs else 0 for totals in self._totals(arcs)], violations, self.explain(arcs))

    def narrowed_to(self, solution: dict[str, Any]) -> "PathProblem":
        if self.target is not None:
            return self
        given = decode(solution, _GivenPath, "$.solution")
        nodes = given.nodes or self._names(self._walk(self._follow(given.arcs or [])[0]))
        return replace(self, target=nodes[-1])

    def sheet_header(self) -> list[str]:
        return ["nodes", "arcs"]

    def sheet_row(self, solution: Compact) -> list[Cell]:
        path = self.named(solution)
        return [" > ".join(path["nodes"]), " ".join(map(str, path["arcs"]))]

    def _position(self, name: str, place: str) -> int:
        try:
            return self.table.nodes.index(name)
        except ValueError:
            raise unknown(place, "node", name, self.table.nodes) from None

    def _names(self, nodes: list[int]) -> list[str]:
        names = self.table.nodes
        return [names[node] for node in nodes]

    def _bottlenecks(self) -> list[str]:
        return [objective.name for objective in self.objectives if objective.combine != "sum"]

    def _walk(self, arcs: list[int]) -> list[int]:
        """The nodes passed. Each arc leads to its other end, which covers undirected graphs too."""
        nodes, ends = [self.source_position], self.table.ends
        for arc in arcs:
            nodes.append(ends[2 * arc] + ends[2 * arc + 1] - nodes[-1])
        return nodes

    def _totals(self, arcs: list[int]) -> list[list[Number]]:
        """For each objective, its value after each arc."""
        return [
            [plain(total) for total in accumulate((exact(values[arc]) for arc in arcs), _OPERATIONS[objective.combine])]
            for objective, values in zip(self.objectives, self.table.values, strict=True)
        ]

    def _follow(self, numbers: list[int]) -> tuple[list[int], list[str]]:
        """The arcs with these 1-based numbers, and where they fail to connect."""
        for number in (number for number in numbers if not 1 <= number <= len(self.table)):
            raise InputError(f"$.solution.arcs: there is no arc {number}. They are numbered 1 to {len(self.table)}.")
        node = self.source_position
        for number in numbers:
            tail, head = self.table.ends_of(number - 1)
            if node != tail and (self.directed or node != head):
                return [], [f"Arc {number} does not leave {self.table.nodes[node]}, where the path has got to."]
            node = tail + head - node
        return [number - 1 for number in numbers], []

    def _join(self, nodes: list[int]) -> tuple[list[int], list[str]]:
        """The arcs between these nodes, and the steps that have none."""
        choices: dict[tuple[int, int], list[int]] = {step: [] for step in pairwise(nodes)}
        for arc, step in enumerate(zip(self.table.ends[::2], self.table.ends[1::2], strict=True)):
            if step in choices:
                choices[step].append(arc)
            if not self.directed and step[0] != step[1] and step[::-1] in choices:
                choices[step[::-1]].append(arc)
        faults = []
        for step, arcs in choices.items():
            tail, head = self._names(list(step))
            if len({tuple(values[arc] for values in self.table.values) for arc in arcs}) > 1:
                raise InputError(
                    f"$.solution.nodes: the arcs {listing(str(arc + 1) for arc in arcs)} all lead from {quote(tail)} "
                    f'to {quote(head)}. Say which with "arcs".'
                )
            if not arcs:
                faults.append(f"No arc leads from {tail} to {head}.")
        return ([] if faults else [choices[step][0] for step in pairwise(nodes)]), faults

    def _violations(self, nodes: list[str]) -> list[str]:
        violations = [f"{node} is visited {count} times." for node, count in Counter(nodes).items() if count > 1]
        closed = set(self.no_through)
        violations += [
            f"The path passes through {node}, where it may only end." for node in nodes[1:-1] if node in closed
        ]
        if self.target is None and len(nodes) == 1:
            violations.append("The path has no arcs.")
        elif self.target not in (None, nodes[-1]):
            violations.append(f"The path ends at {nodes[-1]}, not at the target {self.target}.")
        return violations


def _arcs_of(solution: Compact) -> list[int]:
    return [arc for arc in solution if arc >= 0]
