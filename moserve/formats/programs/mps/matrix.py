"""The sections of an MPS file that state its rows: ROWS and its like, COLUMNS, RHS and RANGES."""

import math
import sys

from moserve.formats.programs.mps.fields import finite_number, number
from moserve.formats.programs.priorities import Attributes
from moserve.formats.programs.program import Json, Program, Terms, exact_sum, row_between
from schemas.errors import InputError, quote, unknown
from schemas.limits import MOST_VARIABLES
from schemas.sizes import require_few, too_many


class Matrix:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.row_types: dict[str, str] = {}
        self.cuts: set[str] = set()
        self._terms: dict[str, Terms] = {}
        self._vectors: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self._set_names: dict[str, str] = {}
        self._column_type, self._objective_count = "continuous", 0
        self._marked_set: list[tuple[str, float]] | None = None

    def read_row(self, fields: list[str]) -> None:
        self._add_row(fields)
        if len(self._terms) - self._objective_count - len(self.cuts) > MOST_VARIABLES:
            raise too_many("constraints")

    def read_cut(self, fields: list[str]) -> None:
        self._add_row(fields)
        self.cuts.add(fields[1])

    def _add_row(self, fields: list[str]) -> None:
        row_type = fields[0].upper()
        if row_type == "N" and len(fields) == 6:
            self._program.attributes[fields[1]] = Attributes(*map(number, fields[2:]))
            fields = fields[:2]
        if len(fields) != 2 or row_type not in ("N", "L", "G", "E"):
            raise InputError(f"expected a row type (N, L, G or E) and a name, got {quote(' '.join(fields))}.")
        if fields[1] in self._terms:
            raise InputError(f"the row {quote(fields[1])} is declared twice. Rename one.")
        self.row_types[fields[1]], self._terms[fields[1]] = row_type, {}
        if row_type == "N":
            self._objective_count += 1
            require_few(self._objective_count, "objectives (every N row is one)", self._program.most_objectives)

    def read_column(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5) or fields[1] not in self._terms:
            self._read_marker(fields)
            return
        column, variables = sys.intern(fields[0]), self._program.variables
        if column not in variables:
            self._program.add_variable(column, self._column_type)
            if self._marked_set is not None:
                self._marked_set.append((column, len(self._marked_set)))
        for i in range(1, len(fields), 2):
            terms, value = self._terms.get(fields[i]) or self.terms_of(fields[i]), finite_number(fields[i + 1])
            count, terms[column] = len(terms), value
            if len(terms) == count:
                raise InputError(f"{quote(column)} has two entries in the row {quote(fields[i])}. Keep one.")

    def _read_marker(self, fields: list[str]) -> None:
        if len(fields) not in (3, 4) or fields[-2].upper().strip("'\"") != "MARKER":
            if len(fields) in (3, 5):
                self.terms_of(fields[1])
            raise InputError(f"expected a column and one or two pairs of row and value, got {quote(' '.join(fields))}.")
        marker, set_type = fields[-1].upper().strip("'\""), fields[0].upper()
        if marker in ("INTORG", "INTEND"):
            self._column_type = "integer" if marker == "INTORG" else "continuous"
        elif marker == "SOSEND":
            self._marked_set = None
        elif marker != "SOSORG":
            raise InputError(f"the marker {quote(marker)} is not supported; INTORG, INTEND, SOSORG and SOSEND are.")
        elif set_type in ("S1", "S2"):
            self._marked_set = self._program.add_ordered_set(fields[-3], int(set_type[1]))
        else:
            raise InputError("the marker SOSORG gives no type. Start its line with S1 or S2.")

    def terms_of(self, row: str) -> Terms:
        if row not in self._terms:
            raise unknown("ROWS", "row", row, self._terms)
        return self._terms[row]

    def read_vector(self, section: str, fields: list[str]) -> None:
        if len(fields) % 2:
            self.require_one_set(section, fields[0])
            fields = fields[1:]
        if not fields:
            raise InputError(f"expected a row and a value in {section}.")
        for row, word in zip(fields[::2], fields[1::2], strict=True):
            self.terms_of(row)
            value = finite_number(word) if self.row_types[row] == "N" else number(word)
            if self._vectors[section].setdefault(row, value) != value:
                raise InputError(f"{section} gives the row {quote(row)} two values. Keep one.")

    def require_one_set(self, section: str, name: str) -> None:
        if self._set_names.setdefault(section, name).upper() != name.upper():
            raise InputError(f"{section} holds a second set, {quote(name)}. Keep only the one to be used.")

    def is_set(self, section: str, name: str) -> bool:
        return self._set_names.get(section) == name

    def add_objective(self, row: str, sense: str) -> None:
        self._program.add_objective(row, sense, self._terms[row], -self._vectors["RHS"].get(row, 0))

    def constraint(self, row: str) -> Json | None:
        row_type, side, spread = self.row_types[row], self._vectors["RHS"].get(row, 0), self._vectors["RANGES"].get(row)
        low, high = -math.inf if row_type == "L" else side, math.inf if row_type == "G" else side
        if spread is not None and (row_type == "L" or (row_type == "E" and spread < 0)):
            low = exact_sum(side, -abs(spread))
        elif spread is not None:
            high = exact_sum(side, abs(spread))
        return row_between(row, self._terms[row], low, high)
