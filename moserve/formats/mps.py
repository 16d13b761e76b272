"""MPS and MOP files, free or fixed, in which every N row is an objective.

HiGHS's own reader is of no use here: it silently drops every objective after the first.
"""

import math
import re
import sys
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from moserve.formats.priorities import Attributes, priority_warnings
from moserve.formats.reading import Reading
from moserve.formats.semicontinuous import switch_rows
from schemas.errors import InputError, quote, unknown
from schemas.numbers import exact

Json = dict[str, Any]

INFINITY = 1e20  # by convention, a bound this large is none
FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
VALUED_BOUNDS, BARE_BOUNDS = ("UP", "LO", "FX", "LI", "UI", "SC", "SI"), ("FR", "MI", "PL", "BV")
UNSUPPORTED_SECTIONS = frozenset(
    "SOS SETS QUADOBJ QMATRIX QSECTION QCMATRIX CSECTION INDICATORS GENCONS PWLOBJ LAZYCONS USERCUTS".split()  # noqa: SIM905
)


def looks_like_mps(text: str) -> bool:
    return re.search(r"^\s*ROWS\s*$", text[:100_000], re.MULTILINE | re.IGNORECASE) is not None


def read_mps(text: str, reading: Reading) -> Json:
    """Read by spaces. Failing that, by the fixed columns, in which names may hold spaces."""
    lines = text.split("\n")
    try:
        return _Reader(str.split).read(lines, reading.warnings)
    except InputError as free_error:
        try:
            return _Reader(_fixed_fields).read(lines, reading.warnings)
        except InputError:
            raise free_error from None


def _fixed_fields(line: str) -> list[str]:
    gaps = zip((0, *(end for _, end in FIXED_FIELDS)), (*(start for start, _ in FIXED_FIELDS), len(line)), strict=True)
    if any(line[start:end].strip() for start, end in gaps):
        raise InputError("not in fixed columns.")
    return [field for start, end in FIXED_FIELDS if (field := line[start:end].strip())]


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self._split = split
        self._name, self._sense = "", "min"
        self._row_types: dict[str, str] = {}
        self._terms: dict[str, dict[str, float]] = {}
        self._attributes: dict[str, Attributes] = {}
        self._sides: dict[str, float] = {}
        self._ranges: dict[str, float] = {}
        self._variables: dict[str, Json] = {}
        self._semicontinuous: list[str] = []
        self._bounded: set[str] = set()
        self._set_names: dict[str, str] = {}
        self._in_integer_block = False
        self._warnings: list[str] = []
        self._sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._read_name,
            "OBJSENSE": self._read_sense,
            "OBJNAME": lambda _: None,  # it would pick one N row, but here all are objectives
            "ROWS": self._read_row,
            "COLUMNS": self._read_column,
            "RHS": lambda fields: self._read_vector("RHS", self._sides, fields),
            "RANGES": lambda fields: self._read_vector("RANGES", self._ranges, fields),
            "BOUNDS": self._read_bound,
        }

    def read(self, lines: list[str], warnings: list[str]) -> Json:
        read_fields = None
        for number, line in enumerate(lines, 1):
            words = line.split()
            if not words or words[0].startswith("*"):
                continue
            try:
                keyword = words[0].upper()
                if keyword == "ENDATA":
                    if any(rest.strip() and not rest.startswith("*") for rest in lines[number:]):
                        self._warnings.append(f"The text after ENDATA on line {number} was ignored.")
                    document = self._document()
                    warnings += self._warnings
                    return document
                if self._is_header(line, words):
                    read_fields = self._sections[keyword]
                    if len(words) > 1:
                        read_fields(words[1:])
                elif read_fields is None:
                    raise InputError(f"expected NAME or ROWS, got {quote(words[0])}. Start comments with *.")
                else:
                    read_fields(words if self._split is str.split else self._split(line))
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
        raise InputError("it ends without ENDATA, so it may be cut short. If it is whole, add that line.")

    def _is_header(self, line: str, words: list[str]) -> bool:
        if len(words) > 2 and self._row_types:
            return False
        keyword = words[0].upper()
        if keyword in UNSUPPORTED_SECTIONS and (len(words) == 1 or (len(words) == 2 and not line[0].isspace())):
            raise InputError(f"the section {keyword} is not supported. State it with linear rows, or remove it.")
        if keyword in self._sections:
            return len(words) == 1 or (keyword in ("NAME", "OBJSENSE", "OBJNAME") and not self._row_types)
        if len(words) == 1 and self._row_types:
            raise unknown("MPS", "section", words[0], self._sections)
        return False

    def _read_name(self, fields: list[str]) -> None:
        if self._name:
            raise InputError(f"expected ROWS, got {quote(fields[0])}. Start comments with *.")
        self._name = " ".join(fields)

    def _read_sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or not re.fullmatch("(MIN|MAX)(IMI[SZ]E)?", fields[0], re.IGNORECASE):
            raise InputError(f"expected MIN or MAX after OBJSENSE, got {quote(' '.join(fields))}.")
        self._sense = fields[0][:3].lower()

    def _read_row(self, fields: list[str]) -> None:
        row_type = fields[0].upper()
        if row_type == "N" and len(fields) == 6:
            self._attributes[fields[1]] = Attributes(*map(_number, fields[2:]))
            fields = fields[:2]
        if len(fields) != 2 or row_type not in ("N", "L", "G", "E"):
            raise InputError(f"expected a row type (N, L, G or E) and a name, got {quote(' '.join(fields))}.")
        if fields[1] in self._terms:
            raise InputError(f"the row {quote(fields[1])} is declared twice. Rename one.")
        self._row_types[fields[1]], self._terms[fields[1]] = row_type, {}

    def _read_column(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1].upper().strip("'\"") == "MARKER" and fields[1] not in self._terms:
            marker = fields[2].upper().strip("'\"")
            if marker not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {quote(marker)} is not supported; only INTORG and INTEND are.")
            self._in_integer_block = marker == "INTORG"
            return
        if len(fields) not in (3, 5):
            raise InputError(f"expected a column and one or two pairs of row and value, got {quote(' '.join(fields))}.")
        column = sys.intern(fields[0])
        if column not in self._variables:
            self._variables[column] = {"name": column, "type": "integer" if self._in_integer_block else "continuous"}
        for i in range(1, len(fields), 2):
            terms, value = self._terms.get(fields[i]) or self._row_terms(fields[i]), _coefficient(fields[i + 1])
            count, terms[column] = len(terms), value
            if len(terms) == count:
                raise InputError(f"{quote(column)} has two entries in the row {quote(fields[i])}. Keep one.")

    def _row_terms(self, row: str) -> dict[str, float]:
        if row not in self._terms:
            raise unknown("ROWS", "row", row, self._terms)
        return self._terms[row]

    def _read_vector(self, section: str, vector: dict[str, float], fields: list[str]) -> None:
        if len(fields) % 2:
            self._require_one_set(section, fields[0])
            fields = fields[1:]
        if not fields:
            raise InputError(f"expected a row and a value in {section}.")
        for row, value in zip(fields[::2], fields[1::2], strict=True):
            self._row_terms(row)
            vector[row] = _number(value, finite=self._row_types[row] == "N")

    def _require_one_set(self, section: str, name: str) -> None:
        if self._set_names.setdefault(section, name).upper() != name.upper():
            raise InputError(f"{section} holds a second set, {quote(name)}. Keep only the one to be used.")

    def _read_bound(self, fields: list[str]) -> None:
        bound, rest, value = fields[0].upper(), fields[1:], math.inf
        if bound not in VALUED_BOUNDS + BARE_BOUNDS:
            raise unknown("BOUNDS", "bound type", fields[0], VALUED_BOUNDS + BARE_BOUNDS)
        has_value = (
            bound in VALUED_BOUNDS
            or len(rest) == 3
            or (len(rest) == 2 and rest[1] not in self._variables and rest[0] in self._variables)
        )
        if not 1 <= len(rest) - has_value <= 2:
            raise InputError(f"expected a bound type, a set, a column and a value, got {quote(' '.join(fields))}.")
        if has_value:
            value = _number(rest.pop())
        if len(rest) == 2:
            self._require_one_set("BOUNDS", rest[0])
        if rest[-1] not in self._variables:
            raise unknown("BOUNDS", "column", rest[-1], self._variables)
        self._bounded.add(rest[-1])
        self._apply_bound(self._variables[rest[-1]], bound, value)

    def _apply_bound(self, variable: Json, bound: str, value: float) -> None:
        finite = value if math.isfinite(value) else None
        if bound in ("LI", "UI", "SI"):
            variable["type"] = "integer"
        if bound in ("UP", "UI") and value < 0 and "min" not in variable:
            variable["min"] = None
            self._warnings.append(f"{quote(variable['name'])} has only a negative upper bound, so it is free below.")
        if bound in ("SC", "SI"):
            self._semicontinuous.append(variable["name"])
        elif bound == "BV":
            variable.update(type="binary", min=0, max=1)
        if bound in ("LO", "LI", "FX", "MI", "FR"):
            variable["min"] = None if bound in BARE_BOUNDS else finite
        if bound in ("UP", "UI", "FX", "PL", "FR", "SC", "SI"):
            variable["max"] = None if bound in BARE_BOUNDS else finite

    def _document(self) -> Json:
        objectives = [self._objective(row) for row, row_type in self._row_types.items() if row_type == "N"]
        if not objectives:
            raise InputError("there is no objective. Declare at least one N row.")
        constraints = [
            found for row, row_type in self._row_types.items() if row_type != "N" and (found := self._constraint(row))
        ]
        self._default_to_binary()
        constraints += [
            row for name in dict.fromkeys(self._semicontinuous) for row in switch_rows(self._variables, name)
        ]
        variables = list(self._variables.values())
        self._warnings += priority_warnings(self._attributes, objectives, variables)
        return {
            "kind": "milp",
            "name": self._name,
            "variables": variables,
            "objectives": objectives,
            "constraints": constraints,
        }

    def _objective(self, row: str) -> Json:
        attributes = self._attributes.get(row, Attributes())
        sense = attributes.sense_within(self._sense)
        objective = {"name": row, "sense": sense, "terms": self._terms[row], "constant": -self._sides.get(row, 0)}
        return objective | attributes.fields()

    def _constraint(self, row: str) -> Json | None:
        row_type, side, spread = self._row_types[row], self._sides.get(row, 0), self._ranges.get(row)
        low, high = -math.inf if row_type == "L" else side, math.inf if row_type == "G" else side
        if spread is not None and (row_type == "L" or (row_type == "E" and spread < 0)):
            low = _exact_sum(side, -abs(spread))
        elif spread is not None:
            high = _exact_sum(side, abs(spread))
        if low == math.inf or high == -math.inf:
            raise InputError(f"the row {quote(row)} has an infinite right-hand side that nothing can reach.")
        bounds = {key: bound for key, bound in (("min", low), ("max", high)) if math.isfinite(bound)}
        return {"name": row, "terms": self._terms[row], **bounds} if bounds else None

    def _default_to_binary(self) -> None:
        """An integer column with no entry in BOUNDS is 0-1, as in HiGHS, CPLEX, Gurobi and SCIP."""
        bare = [v for name, v in self._variables.items() if v["type"] == "integer" and name not in self._bounded]
        for variable in bare:
            variable["type"] = "binary"
        if bare:
            self._warnings.append(
                f"{len(bare)} integer columns have no bounds and are 0-1, as is usual in MPS. A PL bound lifts that."
            )


def _exact_sum(left: float, right: float) -> float:
    return float(exact(left) + exact(right)) if math.isfinite(left + right) else left + right


@lru_cache(maxsize=2**16)
def _coefficient(word: str) -> float:
    return _number(word, finite=True)


def _number(word: str, finite: bool = False) -> float:
    try:
        number = float(word)
    except ValueError:
        try:
            number = float(word.lower().replace("d", "e").replace("−", "-"))  # Fortran's exponent; a typeset minus
        except ValueError:
            number = math.nan
    if abs(number) < INFINITY:
        return number
    if finite or math.isnan(number):
        raise InputError(f"expected a finite number such as -1.5, got {quote(word)}.")
    return math.copysign(math.inf, number)
