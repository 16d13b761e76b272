"""Linear expressions and constraints written as text, read exactly and without `eval`."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from schemas.errors import InputError, quote, unknown
from schemas.noise import without_noise
from schemas.numbers import Exact, exact

DEEPEST_NESTING = 50
LONGEST_NUMBER = 60
SHORTEST_NOISY = 14  # characters

_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
_NAME = r"[^\W\d][\w.#]*+(?:\[[^\[\]]*\])*+"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_NUMBER})|(?P<name>{_NAME})|(?P<symbol><=|>=|==|=<|=>|!=|\*\*|\S))")
_PLAIN_TERM = re.compile(rf"\s*+([+-]?)\s*+(?:({_NUMBER})\s*+\*?\s*+)?({_NAME})\s*+(?=[-+<>=]|$)")
_LABEL = re.compile(r"((?:[^:\[\]<>=]|\[[^\[\]]*\])*):")
_SPELLINGS = {"≤": "<=", "=<": "<=", "≥": ">=", "=>": ">=", "==": "=", "−": "-", "–": "-", "×": "*", "·": "*"}
_RELATIONS = ("<=", ">=", "=")
_NO_POWERS = "a power is not linear. Write sums of a number times a variable"
_NO_INEQUATION = "'not equal' is not linear. Choose between <= and >= with a binary variable"
_REFUSALS = {
    "<": "a strict inequality is not supported. Write <=, with the bound lowered by one step (x < 5 is x <= 4)",
    ">": "a strict inequality is not supported. Write >=, with the bound raised by one step (x > 5 is x >= 6)",
    "^": _NO_POWERS,
    "**": _NO_POWERS,
    "!=": _NO_INEQUATION,
    "≠": _NO_INEQUATION,
    ",": "unexpected comma. Write numbers as 1200.5, and one constraint per entry",
}

_fraction = lru_cache(maxsize=2**16)(Fraction)  # large models repeat their coefficients


@dataclass(slots=True)
class Linear:
    """The sum of coefficient times variable (by position), plus a constant."""

    terms: dict[int, Exact] = field(default_factory=dict)
    constant: Exact = 0

    def add(self, other: "Linear", factor: Exact) -> "Linear":
        """Add a multiple of another expression, in place."""
        for variable, coefficient in other.terms.items():
            self.terms[variable] = self.terms.get(variable, 0) + factor * coefficient
        self.constant += factor * other.constant
        return self

    def times(self, factor: Exact) -> "Linear":
        return Linear().add(self, factor)


@dataclass(slots=True)
class Row:
    """The constraint low <= sum of terms <= high, where None is no bound."""

    name: str
    terms: dict[int, Exact]
    low: Exact | None
    high: Exact | None
    is_mirrored: bool = field(default=False, compare=False, kw_only=True)  # written with a bare number on the left

    def upright(self) -> "Row":
        """As its author thinks of it: 10 >= x + y is read as -x - y >= -10."""
        if not self.is_mirrored:
            return self
        low, high = (None if bound is None else -bound for bound in (self.high, self.low))
        return Row(self.name, {j: -coefficient for j, coefficient in self.terms.items()}, low, high)

    def slack(self, activity: Exact) -> Exact:
        """The distance to the nearer bound, which is negative if the row is broken."""
        return min(side * (bound - activity) for side, bound in ((-1, self.low), (1, self.high)) if bound is not None)


def label_of(constraint: str) -> str:
    """The name before its colon, if it has one."""
    label = _LABEL.match(constraint) if ":" in constraint else None
    return label[1].strip() if label else ""


class ExpressionReader:
    """Reads text against a list of variable names."""

    def __init__(self, names: Iterable[str]) -> None:
        self._positions = {name: position for position, name in enumerate(names)}
        self._unspaced = {name.replace(" ", ""): i for name, i in self._positions.items() if "[" in name}
        self._place = self._text = ""
        self._pending: list[tuple[str, str]] = []
        self.cleaned: dict[float, float] = {}  # the numbers that had float noise

    def position(self, name: str, place: str) -> int:
        found = self._positions.get(name)
        if found is None and (found := self._unspaced.get(name.replace(" ", ""))) is None:
            raise unknown(place, "variable", name, self._positions)
        return found

    def positions(self, names: Collection[str], place: str) -> list[int]:
        try:
            return list(map(self._positions.__getitem__, names))
        except KeyError:
            return [self.position(name, place) for name in names]

    def expression(self, text: str, place: str) -> Linear:
        expression = self._first_sum(text, place)
        self._expect_end()
        return expression

    def constraint(self, text: str, place: str) -> Row:
        """Read `[name:] a <= b`, or a range `[name:] 1 <= a <= 4`. Without a name, the text is the name."""
        label = _LABEL.match(text) if ":" in text else None
        sides, relations = [self._first_sum(text[label.end() :] if label else text, place)], []
        while self._peek() in _RELATIONS:
            relations.append(self._pending.pop()[1])
            sides.append(self._sum(0))
        self._expect_end()
        name = label_of(text) or quote(self._text.strip()).strip('"')
        if not relations:
            raise self._fault("there is no comparison. Use <=, >= or =")
        if len(relations) == 1:
            is_mirrored, difference = not sides[0].terms, sides[0].add(sides[1], -1)
            least, most = (None if relations[0] == open_side else -difference.constant for open_side in ("<=", ">="))
            return Row(name, difference.terms, least, most, is_mirrored=is_mirrored)
        if relations not in (["<=", "<="], [">=", ">="]) or sides[0].terms or sides[2].terms:
            raise self._fault("a range needs a number at each end, as in 1 <= x + y <= 4. Split it in two")
        low, middle, high = sides if relations[0] == "<=" else reversed(sides)
        return Row(name, middle.terms, low.constant - middle.constant, high.constant - middle.constant)

    def _first_sum(self, text: str, place: str) -> Linear:
        """Start on a text. Its leading terms such as `- 2.5 x`, the bulk of a large model, need no tokens."""
        self._text, self._place = text, place
        terms: dict[int, Exact] = {}
        end = 0
        while found := _PLAIN_TERM.match(text, end):
            (sign, number, name), end = found.groups(), found.end()
            size = self._number(number) if number else 1
            j, coefficient = self.position(name, place), -size if sign == "-" else size
            terms[j] = terms[j] + coefficient if j in terms else coefficient
        self._tokenise(text[end:])
        return self._with_further_terms(Linear(terms), 0) if terms else self._sum(0)

    def _tokenise(self, text: str) -> None:
        tokens = [(str(found.lastgroup), found[0].strip()) for found in _TOKEN.finditer(text.strip())]
        self._pending = [("end", ""), *((kind, _SPELLINGS.get(word, word)) for kind, word in reversed(tokens))]

    def _peek(self) -> str:
        return self._pending[-1][1]

    def _expect_end(self) -> None:
        if self._peek():
            raise self._unexpected(self._peek())

    def _sum(self, depth: int) -> Linear:
        if depth > DEEPEST_NESTING:
            raise self._fault(f"brackets nest more than {DEEPEST_NESTING} deep. Multiply some of them out")
        return self._with_further_terms(self._product(depth), depth)

    def _with_further_terms(self, total: Linear, depth: int) -> Linear:
        while self._peek() in ("+", "-"):
            total.add(self._product(depth), 1)
        return total

    def _product(self, depth: int) -> Linear:
        product = self._factor(depth)
        while True:
            kind, word = self._pending[-1]
            if word in ("*", "/"):
                self._pending.pop()
            elif kind != "name" and word != "(":
                return product
            factor = self._factor(depth)
            product = self._divided(product, factor) if word == "/" else self._multiplied(product, factor)

    def _multiplied(self, left: Linear, right: Linear) -> Linear:
        if left.terms and right.terms:
            raise self._fault(
                "a product of variables is not linear. Check for a missing + or -. For binaries x and y, "
                "use a new binary z with z <= x, z <= y and z >= x + y - 1"
            )
        return left.times(right.constant) if left.terms else right.times(left.constant)

    def _divided(self, left: Linear, right: Linear) -> Linear:
        if right.terms:
            raise self._fault("dividing by a variable is not linear. Multiply both sides by it instead")
        if right.constant == 0:
            raise self._fault("division by zero. Correct the divisor")
        return left.times(1 / Fraction(right.constant))

    def _factor(self, depth: int) -> Linear:
        sign = 1
        while self._peek() in ("+", "-"):
            sign *= -1 if self._pending.pop()[1] == "-" else 1
        kind, word = self._pending.pop()
        if kind == "number":
            return Linear({}, sign * self._number(word))
        if kind == "name":
            if self._peek() == "(" and word not in self._positions:
                raise self._fault(f"the function {quote(word)} is not linear. Write out sums of number times variable")
            return Linear({self.position(word, self._place): sign})
        if word != "(":
            raise self._unexpected(word)
        inner = self._sum(depth + 1)
        if self._peek() != ")":
            raise self._unexpected(self._peek()) if self._peek() else self._fault("a bracket is not closed. Add )")
        self._pending.pop()
        return inner.times(sign)

    def _number(self, word: str) -> Exact:
        if word.isdigit() and len(word) <= LONGEST_NUMBER:
            return int(word)
        digits, _, exponent = word.lower().partition("e")
        if len(word) > LONGEST_NUMBER or abs(int(exponent or 0)) > 300:
            raise self._fault(f"the number {quote(word)} is out of range. Use other units")
        if exponent and (name := word[len(digits) :]) in self._positions:
            raise self._fault(f"{word} could be a number or {digits} times {name}. Write {digits}*{name}, or no e")
        if len(digits) > SHORTEST_NOISY and (short := without_noise(float(word))) != float(word):
            self.cleaned[float(word)] = short
            return exact(short)
        return _fraction(word)

    def _unexpected(self, word: str) -> InputError:
        if word in _REFUSALS:
            return self._fault(_REFUSALS[word])
        found = f"unexpected {quote(word)}" if word else "it ends too soon"
        return self._fault(f"{found}. Write a linear expression such as 3 x + 2.5 y - 4")

    def _fault(self, message: str) -> InputError:
        return InputError(f"{self._place}: in {quote(self._text.strip())}, {message}.")
