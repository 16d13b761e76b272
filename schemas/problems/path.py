"""Kind `path`. A compact solution lists the 0-based positions of its arcs from the source on, padded with -1."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal

from msgspec import Meta

from schemas.checks import positions_of
from schemas.errors import InputError, listing, unknown
from schemas.problems.arcs import ArcTable, PackedArcs, check_unpacked, listed_table, unpacked_table
from schemas.problems.base import Cell, Compact, Fronts, Objective, Problem, Strict
from schemas.problems.conditions import Condition, conditions_of

Combine = Literal["sum", "min", "max"]

_COMBINE = "How a path's arcs give its value: sum (minimised), min (maximised, as a width) or max (minimised)."
_ARCS = "Each is [from, to, one value for each objective]. Parallel arcs are allowed."
_WRONG_SENSES = {
    ("sum", "max"): "a sum cannot be maximised, because every detour adds to it: that is the longest path problem. "
    'Minimise it, or give "combine": "min" for the path whose worst arc is best.',
    ("min", "min"): 'the smallest value on a path can only be maximised. Give "sense": "max", or "combine": "max".',
    ("max", "max"): 'the largest value on a path can only be minimised. Give "sense": "min", or "combine": "min".',
}


class PathObjective(Objective, kw_only=True):
    combine: Annotated[Combine, Meta(description=_COMBINE)] = "sum"


class GivenPath(Strict, kw_only=True):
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
    excluded_nodes: Annotated[list[str], Meta(description="Nodes that no path may touch.")] = []  # noqa: RUF012
    excluded_arcs: Annotated[list[int], Meta(description="Closed arcs, by their numbers from 1.")] = []  # noqa: RUF012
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

    def require_arcs(self, numbers: list[int], place: str) -> None:
        for number in (number for number in numbers if not 1 <= number <= len(self.table)):
            raise InputError(f"{place}: there is no arc {number}. They are numbered 1 to {len(self.table)}.")

    def conditions(self) -> list[Condition]:
        return conditions_of([], [*self.excluded_nodes, *map(arc_name, self.excluded_arcs)])

    def sums(self) -> list[tuple[Any, int]]:
        """A few huge arcs, as often stand for closed roads, cannot fill a whole path."""
        counts = (
            min(len(self.table.nodes), math.ceil(sum(map(abs, values)) / (max(map(abs, values)) or 1)))
            for values in self.table.values
        )
        pairs = zip(self.table.values, counts, self.objectives, strict=True)
        return [(values, count if objective.combine == "sum" else 1) for values, count, objective in pairs]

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
        self.positions_of(self.excluded_nodes, "problem.excluded_nodes")
        self.require_arcs(self.excluded_arcs, "problem.excluded_arcs")
        if self.source_position == self.target_position and (bottlenecks := self.bottlenecks()):
            raise InputError(
                f"problem.target: it is the source, and a path of no arcs has no {listing(bottlenecks)}. "
                "Give another node, or leave it out for the paths to all nodes."
            )

    def sizes(self) -> dict[str, int]:
        return {"nodes": len(self.table.nodes), "arcs": len(self.table)}

    def warnings(self) -> list[str]:
        return ["The target is the source, so the only path has no arcs."] if self.source == self.target else []

    def fronts(self) -> Fronts | None:
        refusal = 'the job holds a front for each node. Solve it with a "target" to weigh up one.'
        return Fronts(self.table.nodes, refusal) if self.target is None else None

    def check_goal(self, goal: str) -> None:
        if self.target is None and goal != "front":
            raise InputError(f'$.goal: {goal} needs a single front, and here each node has one. Give a "target".')

    def named(self, solution: Compact) -> dict[str, Any]:
        arcs = arcs_of(solution)
        return {"nodes": self.passed(arcs), "arcs": [arc + 1 for arc in arcs]}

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

    def bottlenecks(self) -> list[str]:
        return [objective.name for objective in self.objectives if objective.combine != "sum"]

    def passed(self, arcs: list[int]) -> list[str]:
        """The names of the nodes. Each arc leads to its other end, which covers undirected graphs too."""
        nodes, ends = [self.source_position], self.table.ends
        for arc in arcs:
            nodes.append(ends[2 * arc] + ends[2 * arc + 1] - nodes[-1])
        return [self.table.nodes[node] for node in nodes]


def arc_name(number: int) -> str:
    return f"arc {number}"


def arcs_of(solution: Compact) -> list[int]:
    return [arc for arc in solution if arc >= 0]
