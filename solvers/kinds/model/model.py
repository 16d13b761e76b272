"""A compiled model as a program, with what the compiler knows of it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from schemas.problems.base import Entry
from schemas.problems.model import CompiledModel, Family
from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints, Ints2
from solvers.kinds.milp.model import MilpModel
from solvers.mip.exact.conflict import Constraints
from solvers.mip.program import Dimension, Structure
from solvers.modelling.compiling import Compiler
from solvers.modelling.linear.helpers import Helpers
from solvers.search.endings import Stopped


class StructuredModel(MilpModel):
    def __init__(self, problem: CompiledModel) -> None:
        super().__init__(problem)
        self._problem, self._helpers = problem, Helpers(problem.formulas)
        structure = Structure(problem.decision_count, len(problem.disjunctions), _dimensions(problem.families))
        self.program = replace(self.program, structure=structure)

    def settled(self, values: Ints2, solutions: Solutions) -> tuple[Ints2, Solutions]:
        if not self._problem.formulas or not len(values):
            return values, solutions
        settled = self._helpers.settled(solutions)
        true_values = self.evaluate(settled)
        if (true_values > values)[:, self.program.tolerance == 0].any():
            raise Stopped("numerics", "A solver has misjudged a max, a product or a condition. Tighten the bounds.")
        true_values = np.minimum(true_values, values)  # noise in continuous variables must not reopen the zone
        has_slack = (true_values < values).any(axis=1, keepdims=True)
        return true_values, np.where(has_slack, settled.astype(solutions.dtype), solutions)

    def constraints(self) -> Constraints:
        """Compiled anew for each trial: a big-M may owe its size to a constraint that the trial leaves out."""
        compiler = Compiler.again(self._problem)
        stated, by_line = compiler.requirements, defaultdict[int, set[int]](set)
        for position, requirement in enumerate(stated):
            by_line[requirement.line].add(position)
        groups = sorted((group for group in by_line.values() if len(group) > 1), key=len, reverse=True)
        labels = [requirement.label for requirement in stated]
        return Constraints(labels, lambda kept: compiler.system_of([stated[i] for i in kept]), groups)


def _dimensions(families: list[Family]) -> list[Dimension]:
    """Places of indices are one dimension if they have the same members, or one has some of the other's names."""
    found: list[tuple[dict[Entry, int], list[Ints], list[Ints]]] = []
    for labels, columns, codes in sorted((p for f in families for p in _places(f)), key=lambda place: -len(place[0])):
        has_names = all(isinstance(label, str) for label in labels)
        fitting = (d for d in found if d[0].keys() >= set(labels) and (has_names or len(d[0]) == len(labels)))
        if (dimension := next(fitting, None)) is None:
            found.append(dimension := ({label: k for k, label in enumerate(labels)}, [], []))
        dimension[1].append(columns)
        dimension[2].append(np.array([dimension[0][label] for label in labels])[codes])
    return [Dimension(np.concatenate(columns), np.concatenate(members)) for _, columns, members in found]


def _places(family: Family) -> Iterator[tuple[list[Entry], Ints, Ints]]:
    """For each place of the index: its members, the family's columns, and the member of each."""
    positions, stride = np.arange(len(family)), len(family)
    for members in family.sets if stride else ():
        stride //= len(members)
        for entries in zip(*members, strict=True):
            labels = list(dict.fromkeys(entries))
            labels = sorted(labels) if all(type(label) is int for label in labels) else labels
            codes = {label: k for k, label in enumerate(labels)}
            if len(labels) > 1:
                by_member = np.array([codes[entry] for entry in entries])
                yield labels, family.start + positions, by_member[positions // stride % len(members)]
