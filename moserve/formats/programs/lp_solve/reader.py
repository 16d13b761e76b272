"""Reading a file in lp_solve's format, statement by statement."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from moserve.formats.lines import lines_in
from moserve.formats.programs.document import document_of
from moserve.formats.programs.lp_solve.sums import NAME, NUMBER, Sum, arranged, sum_of
from moserve.formats.programs.program import INFINITY, SIDES, Json, Program, Terms, exact_sum, row_between, set_bound
from moserve.formats.reading import Reading
from schemas.errors import InputError, quote
from schemas.limits import MOST_VARIABLES
from schemas.numbers import exact
from schemas.sizes import require_few

_OUTWARDS = {"min": Context(prec=9, rounding=ROUND_FLOOR), "max": Context(prec=9, rounding=ROUND_CEILING)}
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.DOTALL)
_OBJECTIVE = re.compile(r"\s*+(min|max)(?:imi[sz]e|imum)?\s*+:", re.IGNORECASE)
_LABEL = re.compile(rf"\s*+({NAME})\s*+:", re.IGNORECASE)
_RELATION = re.compile(r"(=?[<>]=?|=)")
_NAMED_ROW = re.compile(r";\s*+\w++\s*+:\s*+[^\s;:<>=,][^;:<>=,]*+(?:>|=|<(?!=?\s*+[12]\s*+[;:]))")  # never a set
_DECLARATION = re.compile(r"\s*+(int|bin|binary|sec|sin|free|sos[12]?)\s++(?=[^\W\d])", re.IGNORECASE)
_SET = re.compile(rf"\s*+({NAME})\s*+:([^<]*+)(?:<=?\s*+(\d)\s*+(?::\s*+\d++\s*+)?)?", re.IGNORECASE)
_MEMBER = re.compile(rf"\s*+({NAME})\s*+(?::\s*+([-+]?{NUMBER})\s*+)?", re.IGNORECASE)


def looks_like_lp_solve(text: str) -> bool:
    first, semicolon, rest = _COMMENT.sub(" ", text).partition(";")
    if objective := _OBJECTIVE.match(first):
        return bool(semicolon) and ":" not in first[objective.end() :]
    return text.lstrip().startswith("/*") and bool(_RELATION.search(rest)) and not set(first) & set("{=")


def read_lp_solve(text: str, reading: Reading) -> Json:
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") + " ", text)
    reader, line, rest = _Reader(), 1, text[text.rfind(";") + 1 :]
    if rest.strip():
        raise InputError(f"in lp_solve's format, {quote(rest.strip())} needs a semicolon. The file may be cut short.")
    if text.count(";") > MOST_VARIABLES:
        require_few(sum(1 for _ in _NAMED_ROW.finditer(text)), "constraints")
    for statement in lines_in(text, ";"):
        try:
            if statement.strip():
                reader.read(statement)
        except InputError as error:
            line += statement.count("\n", 0, len(statement) - len(statement.lstrip()))
            raise InputError(f"line {line}, in lp_solve's format: {error}") from None
        line += statement.count("\n")
    return document_of(reader.finished(), reading.warnings)


class _Reader:
    def __init__(self) -> None:
        self._program = Program()
        self._rows: dict[str, Json] = {}
        self._set_section = ""
        self._rounded: set[str] = set()  # the variables with a bound that is held in a row

    def read(self, statement: str) -> None:
        if not self._program.objectives:
            self._read_objective(statement)
        elif declaration := _DECLARATION.match(statement):
            word, rest = declaration[1].lower(), statement[declaration.end() :]
            self._set_section = word if word.startswith("sos") else ""
            if self._set_section:
                self._read_set(rest)
            else:
                self._declare(word, rest)
        elif self._set_section:
            self._read_set(statement)
        else:
            self._read_row(statement)

    def finished(self) -> Program:
        if not self._program.objectives:
            raise InputError("there is no objective. In lp_solve's format it starts with max: or min:.")
        rows = (row_between(name, row["terms"], row["min"], row["max"]) for name, row in self._rows.items())
        self._program.rows += filter(None, rows)
        return self._program

    def _read_objective(self, statement: str) -> None:
        if not (sense := _OBJECTIVE.match(statement)):
            raise InputError("the objective has no sense, and versions differ on the default. Add max: or min:.")
        terms, constant = sum_of(statement[sense.end() :])
        if abs(constant) >= INFINITY:
            raise InputError("the objective has an infinite constant. Remove it.")
        self._program.add_objective("objective", sense[1].lower(), self._added(terms), constant)

    def _read_row(self, statement: str) -> None:
        label = _LABEL.match(statement)
        parts = _RELATION.split(statement[label.end() if label else 0 :])
        relations = ["<" if "<" in word else ">" if ">" in word else "=" for word in parts[1::2]]
        if label and len(relations) == 1 and not parts[0].strip():
            self._add_range(label[1], relations[0], sum_of(parts[2]))
            return
        if not all(part.strip() for part in parts) or not relations:
            raise InputError(f"expected a constraint such as c1: x + y <= 4, got {quote(statement.strip())}.")
        terms, limits = arranged(list(map(sum_of, parts[::2])), relations)
        if not label and len(terms) == 1 and terms[0][1] and relations != ["="]:
            self._add_bounds(*terms[0], limits)
            return
        if (name := label[1] if label else f"R{len(self._rows) + 1}") in self._rows:
            raise InputError(f"there are two rows named {quote(name)}. Rename one.")
        require_few(len(self._rows) + 1, "constraints")
        self._rows[name] = {"terms": self._added(terms), "min": -math.inf, "max": math.inf} | limits
        if not label and len(terms) == 1 and terms[0][1] * limits.get("min", 0) < 0:  # its way to fix a variable
            self._program.variable(terms[0][0]).setdefault("min", None)

    def _add_range(self, name: str, relation: str, right: Sum) -> None:
        if name not in self._rows or right[0]:
            raise InputError(f"expected the name of an earlier row, a relation and a number, for {quote(name)}.")
        row = self._rows[name]
        if any(math.isfinite(row[side]) for side in SIDES[relation]):
            raise InputError(f"the row {quote(name)} has a limit on that side already. Keep one.")
        row |= dict.fromkeys(SIDES[relation], right[1])

    def _add_bounds(self, name: str, coefficient: float, limits: dict[str, float]) -> None:
        """A relation on one variable, with no name of its own, is a bound, which may lie below 0."""
        if name in self._rows and name not in self._program.variables:
            raise InputError(f"{quote(name)} is a row. Give it a range as in {name}: >= 2.")
        variable = self._program.variable(name)
        for side, limit in limits.items():
            own_side = side if coefficient > 0 else "max" if side == "min" else "min"
            if name in self._rounded and own_side in variable:
                raise InputError(f"{quote(name)} has two bounds on one side. Keep one.")
            if abs(limit) >= INFINITY:
                set_bound(variable, own_side, limit * math.copysign(1, coefficient))
                continue
            quotient = Fraction(exact(limit)) / exact(coefficient)
            if abs(quotient) >= INFINITY:
                raise InputError(f"the bound of {quote(name)} reaches {INFINITY:g}. Use larger units.")
            if exact(bound := float(quotient)) != quotient:  # such as 2/3, which only a row holds exactly
                self._program.rows.append({"name": f"{name}#{own_side}", "terms": {name: coefficient}, side: limit})
                self._rounded.add(name)
                bound = float(_OUTWARDS[own_side].divide(quotient.numerator, quotient.denominator))
            set_bound(variable, own_side, bound)

    def _declare(self, word: str, names: str) -> None:
        for name in names.replace(",", " ").split():
            if name not in self._program.variables:
                raise InputError(f"{word} names {quote(name)}, which nothing before it uses. Correct or remove it.")
            variable = self._program.variables[name]
            if word in ("bin", "binary", "free") and any(variable.get(side) is not None for side in ("min", "max")):
                raise InputError(f"{quote(name)} has a bound, and is declared {word}. Keep one of the two.")
            if word in ("sec", "sin") and name in self._rounded:
                raise InputError(f"a bound of the semi-continuous {quote(name)} is a fraction. Write it as a decimal.")
            if word == "free":
                variable["min"] = None
            elif word != "sec" and variable["type"] != "binary":
                variable["type"] = "binary" if word.startswith("bin") else "integer"
            if word in ("sec", "sin"):
                self._program.semicontinuous[name] = None

    def _read_set(self, statement: str) -> None:
        found = _SET.fullmatch(statement)
        members = [_MEMBER.fullmatch(member) for member in found[2].split(",")] if found else []
        levels = {level for level in (self._set_section[3:], found and found[3]) if level}
        if not found or not all(members) or levels not in ({"1"}, {"2"}):
            raise InputError("expected a set of type 1 or 2, as in sos2 s: x:1, y:2, z:3.")
        listed = self._program.add_ordered_set(found[1], int(levels.pop()))
        for k, member in enumerate(filter(None, members), 1):
            listed.append((self._program.variable(member[1])["name"], float(member[2] or k)))

    def _added(self, terms: list[tuple[str, float]]) -> Terms:
        added: Terms = {}
        for name, coefficient in terms:
            self._program.variable(name)
            added[name] = exact_sum(added.get(name, 0), coefficient)
        return added
