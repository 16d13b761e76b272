"""What is not linear becomes a helper variable with a definition. Equal subterms share one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain, pairwise

from gmpy2 import mpq
from msgspec import Struct

from schemas.limits import MOST_VARIABLES
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.numbers import Quantity, tidy
from solvers.modelling.runtime.terms import (
    MIRRORED,
    RELATIONS,
    TERMS,
    Affine,
    Comparison,
    Condition,
    Junction,
    Monomial,
    Term,
    Variable,
    compared,
    junction,
    linear,
    minus,
    opposite_of,
    parts_of,
    plus,
    times,
)
from solvers.rational.system import step_of

FINEST_LATTICE = 10**8  # steps in a coefficient; with more, a helper is continuous


class Truth(Struct, eq=False):
    """1 if the condition holds, and otherwise 0."""

    condition: Condition


class Maximum(Struct, eq=False):
    operands: list[Affine]


class Product(Struct, eq=False):
    switch: Term  # 0 or 1
    amount: Term


Definition = Truth | Maximum | Product


class Algebra:
    """The variables so far. The k-th helper has the column ~k, and is defined by earlier columns."""

    def __init__(self, line: Callable[[], int]) -> None:
        self.decision_count = 0
        self.definitions: list[Definition] = []
        self.lines: list[int] = []  # where each helper was first written
        self.binaries: set[int] = set()
        self.continuous: set[int] = set()
        self.moving: set[int] = set()  # those of them that a continuous decision moves; the others have many digits
        self._line = line
        self._known: dict[Hashable, Term] = {}
        self._identities: dict[Hashable, int] = {}

    def declare(self, count: int, is_continuous: bool, is_binary: bool) -> range:
        self._require_room(count)
        columns = range(self.decision_count, self.decision_count + count)
        self.decision_count += count
        for kind in [self.continuous, self.moving] if is_continuous else [self.binaries] if is_binary else []:
            kind.update(columns)
        return columns

    def is_switch(self, value: object) -> bool:
        """Whether it is a term that can only be 0 or 1."""
        if not isinstance(value, Term) or len(terms := value.terms) != 1:
            return False
        ((column, coefficient),) = terms.items()
        return column in self.binaries and (value.constant, coefficient) in ((0, 1), (1, -1))

    def literal(self, condition: Condition) -> Affine | None:
        """The condition as 0 or 1, if that takes no helper: it is about one binary."""
        if not isinstance(condition, Comparison) or len(condition.terms) != 1:
            return None
        ((column, coefficient),) = condition.terms.items()
        if column not in self.binaries:
            return None
        holds = RELATIONS[condition.relation]
        at_zero, at_one = int(holds(0, condition.limit)), int(holds(coefficient, condition.limit))
        return at_zero if at_zero == at_one else linear({column: at_one - at_zero}, at_zero)

    def number_of(self, condition: Condition | bool) -> Affine:
        """A condition that the model counts or multiplies."""
        if isinstance(condition, bool):
            return int(condition)
        self._require_exact(condition, set())
        return self.truth(condition)

    def truth(self, condition: Condition) -> Affine:
        if (literal := self.literal(condition)) is not None:
            return literal
        key = Truth, self.identity(condition)
        if key not in self._known:
            self._known[key] = variable = self.new_truth(condition)
            self._known[Truth, self.identity(opposite_of(condition))] = minus(1, variable)
        return self._known[key]

    def new_truth(self, condition: Condition) -> Variable:
        column = self._define(Truth(condition), [])
        self.binaries.add(column)
        return Variable(column, 1)

    def identity(self, condition: Condition) -> int:
        """A number that equal conditions share."""
        if isinstance(condition, Junction):
            if condition.identity is None:
                key = condition.is_all, frozenset(map(self.identity, condition.parts))
                condition.identity = self._identities.setdefault(key, len(self._identities))
            return condition.identity
        terms, relation, limit = condition.terms, condition.relation, condition.limit
        if terms[min(terms)] < 0:
            terms, relation, limit = {j: -c for j, c in terms.items()}, MIRRORED[relation], -limit
        return self._identities.setdefault((frozenset(terms.items()), relation, limit), len(self._identities))

    def maximum(self, values: Sequence[Affine]) -> Affine:
        by_terms: dict[Hashable, Affine] = {}
        for value in values:
            terms, constant = parts_of(value)
            key = frozenset(terms.items())
            if key not in by_terms or constant > parts_of(by_terms[key])[1]:
                by_terms[key] = value if terms else constant
        if len(operands := list(by_terms.values())) == 1:
            return operands[0]
        if all(map(self.is_switch, operands)):
            return self.number_of(junction(False, [compared(operand, "!=", 0) for operand in operands]))
        return self._scaled(Maximum, operands, Maximum, frozenset(map(_key, operands)))

    def minimum(self, values: Sequence[Affine]) -> Affine:
        if all(map(self.is_switch, values)):
            return self.number_of(junction(True, [compared(value, "!=", 0) for value in values]))
        return times(self.maximum([times(value, -1) for value in values]), -1)

    def product(self, left: Affine, right: Affine) -> Affine:
        """One of them must be a number, or depend on one binary alone."""
        for factor, other in ((left, right), (right, left)):
            if not (parts := parts_of(factor))[0]:
                return times(other, parts[1])
        for factor, other in ((left, right), (right, left)):
            if len(factor.terms) == 1 and (column := next(iter(factor.terms))) in self.binaries:
                switched = self._switched(Variable(column, 1), other)
                return plus(times(switched, factor.terms[column]), times(other, factor.constant))
        raise Fault(
            "a product of two terms is not linear, unless one is a single binary or a condition. Multiply a sum of "
            "binaries out, as in sum(chosen[k] * amount for k in choices), or use piecewise for a curve."
        )

    def broken_line(self, x: Term, xs: Sequence[Quantity], ys: Sequence[Quantity]) -> Affine:
        """A straight line, and a hinge for each change of slope. So a convex one is minimised without binaries."""
        total, slope = ys[0], 0
        for (start, low), (end, high) in pairwise(zip(xs, ys, strict=True)):
            if start == end:
                total = plus(total, times(self.number_of(compared(x, ">=", start)), high - low))
            elif change := tidy(mpq(high - low) / (end - start) - slope):
                hinge = minus(x, start) if start == xs[0] else self.maximum([0, minus(x, start)])
                total, slope = plus(total, times(hinge, change)), slope + change
        return total

    def why_inexact(self, columns: Iterable[int]) -> str:
        """The start of the message for a condition on these columns whose opposite is needed."""
        if self.moving.isdisjoint(columns):
            return "this condition is on numbers with too many digits to be decided exactly. Round them."
        return (
            "a condition on continuous variables has no exact opposite, so it can only be required with <=, >= or ==. "
            "Use integer variables, or let a binary stand for it: used = binary(), require(used or amount <= 0)."
        )

    def _switched(self, switch: Variable, amount: Term) -> Affine:
        terms, constant = parts_of(amount)
        if len(terms) == 1 and (column := next(iter(terms))) in self.binaries:
            both = switch if column == switch.column else self.minimum([switch, Variable(column, 1)])
            return plus(times(both, terms[column]), times(switch, constant))
        return self._scaled(Product, [amount], lambda scaled: Product(switch, scaled[0]), switch.column, _key(amount))

    def _scaled(
        self,
        kind: type[Definition],
        operands: list[Affine],
        define: Callable[[list[Affine]], Definition],
        *key: Hashable,
    ) -> Term:
        """A helper that counts in the operands' common step, so that a model of integers stays one."""
        if (kind, key) not in self._known:
            parts = list(map(parts_of, operands))
            columns = [column for terms, _ in parts for column in terms]
            coefficients = set(chain.from_iterable(terms.values() for terms, _ in parts))
            step = tidy(step_of(list(map(mpq, coefficients | {constant for _, constant in parts}))))
            is_whole = self.continuous.isdisjoint(columns) and max(map(abs, coefficients)) <= FINEST_LATTICE * step
            step = step if is_whole else 1
            column = self._define(
                define(operands if step == 1 else [times(o, 1 / mpq(step)) for o in operands]), columns
            )
            if not is_whole:
                self.continuous.add(column)
            self._known[kind, key] = Monomial(column, step)
        return self._known[kind, key]

    def _define(self, definition: Definition, columns: list[int]) -> int:
        self._require_room(1)
        self.definitions.append(definition)
        self.lines.append(self._line())
        if not self.moving.isdisjoint(columns):
            self.moving.add(-len(self.definitions))
        return -len(self.definitions)

    def _require_room(self, count: int) -> None:
        if self.decision_count + len(self.definitions) + count > MOST_VARIABLES:
            raise Fault(
                f"the model would have more than {MOST_VARIABLES:,} variables, which is the limit. "
                "Declare only the combinations that can occur, from a list of tuples."
            )

    def _require_exact(self, condition: Condition, seen: set[int]) -> None:
        if isinstance(condition, Comparison):
            if not self.continuous.isdisjoint(condition.terms):
                raise Fault(self.why_inexact(condition.terms))
        elif self.continuous and id(condition) not in seen:
            seen.add(id(condition))
            for part in condition.parts:
                self._require_exact(part, seen)


def _key(value: Affine) -> Hashable:
    return (frozenset(value.terms.items()), value.constant) if type(value) in TERMS else value
