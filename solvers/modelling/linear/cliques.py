"""Sets of binaries of which the model allows at most one to be 1, such as the seats that one student may take.

A sum within one has few values, each told by one binary. That makes conditions on it linear, and its maxima tight.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from solvers.modelling.runtime.algebra import Algebra
from solvers.modelling.runtime.numbers import Quantity
from solvers.modelling.runtime.terms import RELATIONS, Affine, Comparison, Terms, linear, parts_of


class Cliques:
    def __init__(self, algebra: Algebra, comparisons: Iterable[Comparison]) -> None:
        """The comparisons are among the program's rows."""
        self._cliques = [
            each
            for each in comparisons
            if each.limit == 1 and each.relation in ("<=", "==") and set(each.terms.values()) == {1}
            if algebra.binaries.issuperset(each.terms) and min(each.terms) >= 0
        ]
        self._of_column = defaultdict[int, list[int]](list)
        for number, clique in enumerate(self._cliques):
            for column in clique.terms:
                self._of_column[column].append(number)

    def values_of(self, terms: Terms) -> list[Quantity] | None:
        """All that the sum can be, if it lies within a clique."""
        for number in self._of_column.get(next(iter(terms), -1), ()):
            if (clique := self._cliques[number]).terms.keys() >= terms.keys():
                takes_one = clique.relation == "==" and len(clique.terms) == len(terms)
                return [*terms.values()] if takes_one else [*terms.values(), 0]
        return None

    def literal(self, comparison: Comparison) -> Affine | None:
        """The comparison as a sum that is 0 or 1."""
        if (values := self.values_of(comparison.terms)) is None:
            return None
        holds, limit = RELATIONS[comparison.relation], comparison.limit
        by_default = int(len(values) > len(comparison.terms) and holds(0, limit))
        changes = ((column, holds(value, limit) - by_default) for column, value in comparison.terms.items())
        return linear({column: change for column, change in changes if change}, by_default)

    def merged(self, operands: Sequence[Affine]) -> list[Affine]:
        """Fewer operands with the same maximum: positive multiples of a clique's binaries are added up."""
        singles, others = dict[int, Quantity](), []
        for operand in operands:
            terms, constant = parts_of(operand)
            if len(terms) == 1 and not constant and min(terms.values()) > 0 and min(terms) in self._of_column:
                singles.update((j, max(coefficient, singles.get(j, 0))) for j, coefficient in terms.items())
            else:
                others.append(operand)
        sizes = Counter(number for column in singles for number in self._of_column[column])
        sums = defaultdict[int, Terms](dict)
        for column, coefficient in singles.items():
            sums[max(self._of_column[column], key=sizes.__getitem__)][column] = coefficient
        return [*others, *map(linear, sums.values())]
