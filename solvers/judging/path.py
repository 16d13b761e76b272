"""Judging a `path`."""

from collections import Counter
from itertools import accumulate, pairwise
from operator import add
from typing import Any

from msgspec.structs import replace

from schemas.decoding import decode
from schemas.errors import InputError, listing, quote
from schemas.numbers import Number, exact, plain
from schemas.problems.base import Cell, Compact, Table
from schemas.problems.conditions import breaches, conditions_of
from schemas.problems.path import Combine, GivenPath, PathProblem, arcs_of
from solvers.judging.base import Assessment, Judge

_OPERATIONS: dict[Combine, Any] = {"sum": add, "min": min, "max": max}


class PathJudge(Judge[PathProblem]):
    def explain(self, solution: Compact) -> list[Table]:
        problem, arcs = self.problem, arcs_of(solution)
        steps = zip(arcs, pairwise(problem.passed(arcs)), strict=True)
        rows: list[list[Cell]] = [[arc + 1, *ends] for arc, ends in steps]
        columns = ["arc", "from", "to"]
        for objective, values, totals in zip(problem.objectives, problem.table.values, self._totals(arcs), strict=True):
            columns += [objective.name, "so far"]
            for row, arc, total in zip(rows, arcs, totals, strict=True):
                row += [plain(values[arc]), total]
        return [Table("Path", columns, rows)]

    def assess(self, solution: dict[str, Any]) -> Assessment:
        problem, given = self.problem, decode(solution, GivenPath, "$.solution")
        stated = problem.positions_of(given.nodes or [], "$.solution.nodes")
        if given.arcs is None and not stated:
            raise InputError('$.solution: it names no path. Give "nodes", "arcs" or both.')
        if stated and stated[0] != problem.source_position:
            start = problem.table.nodes[stated[0]]
            return Assessment(None, [f"The path starts at {start}, not at the source {problem.source}."])
        arcs, faults = self._join(stated) if given.arcs is None else self._follow(given.arcs)
        if not faults and stated and given.nodes != problem.passed(arcs):
            faults = [f"The arcs pass {listing(problem.passed(arcs))}, which are not the nodes given."]
        if faults:
            return Assessment(None, faults)
        violations = self._violations(nodes := problem.passed(arcs))
        violations += breaches(conditions_of([], problem.excluded_nodes), nodes)
        violations += [f"Arc {arc + 1} is excluded." for arc in arcs if arc + 1 in problem.excluded_arcs]
        if not arcs and problem.bottlenecks():
            return Assessment(None, violations)
        return Assessment([totals[-1] if arcs else 0 for totals in self._totals(arcs)], violations, self.explain(arcs))

    def narrowed_to(self, solution: dict[str, Any]) -> PathProblem:
        if self.problem.target is not None:
            return self.problem
        given = decode(solution, GivenPath, "$.solution")
        nodes = given.nodes or self.problem.passed(self._follow(given.arcs or [])[0])
        return replace(self.problem, target=nodes[-1])

    def _totals(self, arcs: list[int]) -> list[list[Number]]:
        """For each objective, its value after each arc."""
        return [
            [plain(total) for total in accumulate((exact(values[arc]) for arc in arcs), _OPERATIONS[objective.combine])]
            for objective, values in zip(self.problem.objectives, self.problem.table.values, strict=True)
        ]

    def _follow(self, numbers: list[int]) -> tuple[list[int], list[str]]:
        """The arcs with these 1-based numbers, and where they fail to connect."""
        problem = self.problem
        problem.require_arcs(numbers, "$.solution.arcs")
        node = problem.source_position
        for number in numbers:
            tail, head = problem.table.ends_of(number - 1)
            if node != tail and (problem.directed or node != head):
                return [], [f"Arc {number} does not leave {problem.table.nodes[node]}, where the path has got to."]
            node = tail + head - node
        return [number - 1 for number in numbers], []

    def _join(self, nodes: list[int]) -> tuple[list[int], list[str]]:
        """The arcs between these nodes, and the steps that have none."""
        problem = self.problem
        choices: dict[tuple[int, int], list[int]] = {step: [] for step in pairwise(nodes)}
        for arc, step in enumerate(zip(problem.table.ends[::2], problem.table.ends[1::2], strict=True)):
            if step in choices:
                choices[step].append(arc)
            if not problem.directed and step[0] != step[1] and step[::-1] in choices:
                choices[step[::-1]].append(arc)
        faults, closed = [], {number - 1 for number in problem.excluded_arcs}
        choices = {step: [arc for arc in arcs if arc not in closed] or arcs for step, arcs in choices.items()}
        for step, arcs in choices.items():
            tail, head = (problem.table.nodes[node] for node in step)
            if len({tuple(values[arc] for values in problem.table.values) for arc in arcs}) > 1:
                raise InputError(
                    f"$.solution.nodes: the arcs {listing(str(arc + 1) for arc in arcs)} all lead from {quote(tail)} "
                    f'to {quote(head)}. Say which with "arcs".'
                )
            if not arcs:
                faults.append(f"No arc leads from {tail} to {head}.")
        return ([] if faults else [choices[step][0] for step in pairwise(nodes)]), faults

    def _violations(self, nodes: list[str]) -> list[str]:
        violations = [f"{node} is visited {count} times." for node, count in Counter(nodes).items() if count > 1]
        closed = set(self.problem.no_through)
        violations += [
            f"The path passes through {node}, where it may only end." for node in nodes[1:-1] if node in closed
        ]
        if self.problem.target is None and len(nodes) == 1:
            violations.append("The path has no arcs.")
        elif self.problem.target not in (None, nodes[-1]):
            violations.append(f"The path ends at {nodes[-1]}, not at the target {self.problem.target}.")
        return violations
