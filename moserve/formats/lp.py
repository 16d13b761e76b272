"""LP files, with the multi-objective sections of Gurobi and CPLEX."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from moserve.formats.priorities import Attributes, priority_warnings
from moserve.formats.reading import Reading
from moserve.formats.semicontinuous import switch_rows
from schemas.errors import InputError, quote
from schemas.numbers import exact

Json = dict[str, Any]

INFINITY = 1e20  # by convention, a bound this large is none
_SECTIONS = {
    "objective": r"(?:min|max)(?:imi[sz]e|imum)?(?:[ \t]+multi-objectives?)?",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?",
    "bounds": r"bounds?",
    "integer": r"gen(?:erals?)?(?![ \t]+con)|integers?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi-continuous|semis?",
    "end": r"end",
    "refused": r"sos[12]?|lazy[ \t]+constraints|user[ \t]+cuts|general[ \t]+constr\w*|gencons|pwl(?:obj)?|scenario",
}
# A keyword that goes on as a label or a term is a name.
_HEADER = re.compile(
    r"^[ \t]*(?:"
    + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items())
    + r")(?=\s|$)(?![ \t]*[:<>=])",
    re.IGNORECASE | re.MULTILINE,
)
_NAME = r"[^\s\d.+\-*^:<>=\[\]≤≥−][^\s+\-*^:<>=≤≥−]*"
_TOKEN = re.compile(
    r"(?P<label>[^\s+\-:<>=][^\s:<>=]*[ \t]*:)|(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?(?![^\s<>=]))"
    rf"|(?P<other><?->)|(?P<relation>=?[<>]=?|==?|[≤≥])|(?P<sign>[-+−])|(?P<name>{_NAME})|(?P<stray>\S)",
    re.IGNORECASE | re.MULTILINE,
)
_SETTING = re.compile(r"(?:priority|weight|abstol|reltol)\s*=", re.IGNORECASE)
_RANGE_MIDDLE = re.compile(rf"[-+\d. \t]*{_NAME}")
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_COMMENT = re.compile(r"\\\*.*?\*\\|\\[^\n]*", re.DOTALL)


def looks_like_lp(text: str) -> bool:
    first = _HEADER.search(_COMMENT.sub("", text[:100_000]))
    return first is not None and first.lastgroup == "objective" and not first.string[: first.start()].strip()


def read_lp(text: str, reading: Reading) -> Json:
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    reader, headers = _Reader(text), list(_HEADER.finditer(text))
    if not headers or text[: headers[0].start()].strip():
        raise InputError("expected Minimize or Maximize first. Start comments with a backslash.")
    for header, end in zip(headers, [*(header.start() for header in headers[1:]), len(text)], strict=True):
        if header.lastgroup == "end":
            if text[header.end() :].strip():
                reading.warnings.append(f"The text after End on line {reader.line_of(header.end())} was ignored.")
            return reader.document(reading.warnings)
        reader.read_section(header, end)
    raise InputError("it ends without End, so it may be cut short. If it is whole, add that line.")


@dataclass
class _Sum:
    terms: dict[str, float] = field(default_factory=dict)
    constant: float = 0.0


class _Reader:
    def __init__(self, text: str) -> None:
        self._text = text
        self._variables: dict[str, Json] = {}
        self._objectives: list[Json] = []
        self._attributes: dict[str, Attributes] = {}
        self._constraints: list[Json] = []
        self._semicontinuous: list[str] = []
        self._tokens: Iterator[re.Match[str]] = iter(())
        self._kind: str | None = None
        self._word, self._position = "", 0

    def line_of(self, position: int) -> int:
        return self._text.count("\n", 0, position) + 1

    def document(self, warnings: list[str]) -> Json:
        switches = [row for name in dict.fromkeys(self._semicontinuous) for row in switch_rows(self._variables, name)]
        variables, constraints = list(self._variables.values()), self._constraints + switches
        warnings += priority_warnings(self._attributes, self._objectives, variables)
        return {"kind": "milp", "variables": variables, "objectives": self._objectives, "constraints": constraints}

    def read_section(self, header: re.Match[str], end: int) -> None:
        section, title, self._position = header.lastgroup, header[0].strip(), header.end()
        if section == "refused":
            raise self._fault(f"the section {title} is not supported. State it with linear rows, or remove it")
        self._tokens = _TOKEN.finditer(self._text, header.end(), end)
        self._advance()
        if section == "objective":
            self._read_objective(title[:3].lower())
        while self._kind:
            if section == "objective":
                self._read_objective(title[:3].lower(), is_first=False)
            elif section == "rows":
                self._read_row()
            elif section == "bounds":
                self._read_bound()
            elif section == "semi":
                self._semicontinuous.append(self._take_variable()["name"])
            else:
                self._take_variable()["type"] = section

    def _read_objective(self, sense: str, is_first: bool = True) -> None:
        if not is_first and self._kind != "label":
            raise self._fault(f"expected + or -, another objective's name, or Subject To, got {quote(self._word)}")
        name, settings = self._take_label() or "objective", {}
        while _SETTING.match(self._text, self._position) and self._kind:
            setting = self._take("name", "a setting").lower()
            self._take_relation()
            settings[setting] = self._take_number()
        attributes, total = Attributes(**settings), self._take_sum()
        if settings:
            self._attributes[name] = attributes
        sense = attributes.sense_within(sense)
        objective = {"name": name, "sense": sense, "terms": total.terms, "constant": total.constant}
        self._objectives.append(objective | attributes.fields())

    def _read_row(self) -> None:
        row: Json = {"name": self._take_label()}
        total = self._take_sum()
        relation = self._take_relation()
        if not total.terms and _RANGE_MIDDLE.match(self._text, self._position):
            _bound(row, _MIRRORED[relation], total.constant)
            total = self._take_sum()
            relation = self._take_relation()
        _bound(row, relation, self._take_number())
        limits = {side: _difference(row[side], total.constant) for side in ("min", "max") if row.get(side) is not None}
        if limits:
            self._constraints.append({"name": row["name"], "terms": total.terms, **limits})

    def _read_bound(self) -> None:
        if self._kind == "name":
            variable = self._take_variable()
            if self._word.lower() == "free":
                variable.update(min=None, max=None)
                self._advance()
                return
        else:
            value, relation = self._take_number(), self._take_relation()
            variable = self._take_variable()
            _bound(variable, _MIRRORED[relation], value)
            if self._kind != "relation":
                return
        _bound(variable, self._take_relation(), self._take_number())

    def _take_sum(self) -> _Sum:
        total, is_first = _Sum(), True
        while self._kind == "sign" or (is_first and self._kind in ("number", "name")):
            coefficient, is_first = self._take_signs(), False
            has_number = self._kind == "number"
            if has_number:
                coefficient *= self._take_number()
            if self._kind == "name" or not has_number:
                name = self._take_variable()["name"]
                total.terms[name] = _difference(coefficient, -total.terms[name]) if name in total.terms else coefficient
            else:
                total.constant = _difference(total.constant, -coefficient)
        return total

    def _take_signs(self) -> float:
        sign = 1.0
        while self._kind == "sign":
            sign *= 1 if self._take("sign", "a sign") == "+" else -1
        return sign

    def _take_number(self) -> float:
        return self._take_signs() * float(self._take("number", "a number (variables go on the left)"))

    def _take_relation(self) -> str:
        word = self._take("relation", "+, -, <=, >= or =")
        return "<" if set(word) & set("<≤") else ">" if set(word) & set(">≥") else "="

    def _take_label(self) -> str:
        return self._take("label", "a name").rstrip(": \t") if self._kind == "label" else ""

    def _take_variable(self) -> Json:
        name = self._take("name", "a variable")
        return self._variables.setdefault(name, {"name": name, "type": "continuous"})

    def _take(self, kind: str, wanted: str) -> str:
        if self._kind != kind:
            raise self._fault(f"expected {wanted}, got {quote(self._word) if self._kind else 'the end of the section'}")
        word = self._word
        self._advance()
        return word

    def _advance(self) -> None:
        token = next(self._tokens, None)
        self._kind, self._word = (token.lastgroup, token[0]) if token else (None, "")
        self._position = token.start() if token else self._position
        if self._word in ("[", "^", "*"):
            raise self._fault("quadratic terms are not supported. Write sums of a number and a variable, as in 3 x")
        if self._kind == "other":
            raise self._fault("indicator constraints are not supported. State them with a big-M row")

    def _fault(self, message: str) -> InputError:
        return InputError(f"line {self.line_of(self._position)}: {message}.")


def _bound(target: Json, relation: str, value: float) -> None:
    for side in {"<": ["max"], ">": ["min"], "=": ["min", "max"]}[relation]:
        target[side] = value if abs(value) < INFINITY else None


def _difference(left: float, right: float) -> float:
    return float(exact(left) - exact(right)) if right and math.isfinite(left - right) else left - right
