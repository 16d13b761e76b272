"""Reading an MPS file, line by line. No word is reserved, so a keyword may also be a name."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from moserve.formats.lines import lines_in
from moserve.formats.programs.document import document_of
from moserve.formats.programs.lp.reader import looks_like_lp
from moserve.formats.programs.mps.bounds import Bounds
from moserve.formats.programs.mps.fields import fixed_fields, is_number, without_comment
from moserve.formats.programs.mps.logic import Logic
from moserve.formats.programs.mps.matrix import Matrix
from moserve.formats.programs.mps.objectives import Objectives
from moserve.formats.programs.program import Json, Program
from moserve.formats.reading import Reading
from schemas.errors import InputError, quote, unknown
from schemas.sizes import BeyondLimit

UNSUPPORTED = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "PWLOBJ", "REFROW", "SCENARIOS")
_WITH_ARGUMENT = ("OBJSENSE", "OBJNAME", "LAZYCONS", *UNSUPPORTED)
_WITH_LONE_WORDS = ("OBJSENSE", "OBJNAME", "SOS", "SETS", "GENCONS")
_ROWS = re.compile(r"^[ \t]*+ROWS[ \t]*$", re.MULTILINE | re.IGNORECASE)
_HEAD = 100_000  # characters, among which ROWS must stand


def looks_like_mps(text: str) -> bool:
    """An LP file may list a variable named rows, but not before its objective."""
    return _ROWS.search(text[:_HEAD]) is not None and not looks_like_lp(text)


def read_mps(text: str, reading: Reading) -> Json:
    """Read by spaces. Failing that, by the fixed columns, in which names may hold spaces."""
    try:
        program = _Reader(reading.most_objectives, is_fixed=False).read(lines_in(text))
    except BeyondLimit:
        raise
    except InputError as free_error:
        try:
            program = _Reader(reading.most_objectives, is_fixed=True).read(lines_in(text))
        except BeyondLimit:
            raise
        except InputError:
            raise free_error from None
    return document_of(program, reading.warnings)


class _Reader:
    def __init__(self, most_objectives: int, is_fixed: bool) -> None:
        self._is_fixed, self._section = is_fixed, ""
        self._program = program = Program(most_objectives=most_objectives)
        self._matrix = matrix = Matrix(program)
        self._bounds, self._logic = Bounds(program, matrix), Logic(program, matrix)
        self._objectives = Objectives(program, matrix)
        self._starred: dict[str, int] = {}  # the first doubtful line that was read as each thing
        self._sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._read_name,
            "OBJSENSE": self._objectives.read_sense,
            "OBJNAME": self._objectives.read_name,
            "ROWS": matrix.read_row,
            "LAZYCONS": matrix.read_row,
            "USERCUTS": matrix.read_cut,
            "COLUMNS": matrix.read_column,
            "RHS": partial(matrix.read_vector, "RHS"),
            "RANGES": partial(matrix.read_vector, "RANGES"),
            "BOUNDS": self._bounds.read,
            "SOS": self._logic.read_ordered_set,
            "SETS": self._logic.read_ordered_set,
            "INDICATORS": self._logic.read_indicator,
            "GENCONS": self._logic.read_function,
        }

    def read(self, lines: Iterator[str]) -> Program:
        read_fields: Callable[[list[str]], None] = self._refuse_start
        row_types = self._matrix.row_types
        for number, line in enumerate(lines, 1):
            if "$" in line and line[0] != "*":
                line = without_comment(line, row_types, self._program.variables)
            if not (words := line.split()):
                continue
            try:
                if words[0][0] == "*" and self._is_comment(line, words, number):
                    self._objectives.read_comment(line)
                elif (len(words) > 2 and row_types) or not self._is_header(line, words):
                    read_fields(fixed_fields(line) if self._is_fixed and len(words) > 1 else words)
                elif self._section == "ENDATA":
                    break
                else:
                    read_fields = self._sections[self._section]
                    if len(words) > 1 and self._section != "LAZYCONS":  # whose argument only steers Gurobi
                        read_fields(words[1:])
            except InputError as error:
                raise type(error)(f"line {number}: {error}") from None
        else:
            raise InputError("it ends without ENDATA, so it may be cut short. If it is whole, add that line.")
        if any(rest.strip() and not rest.startswith("*") for rest in lines):
            self._program.warnings.append(f"The text after ENDATA on line {number} was ignored.")
        return self._finished()

    def _is_comment(self, line: str, words: list[str], number: int) -> bool:
        """A star in the first column starts one. So does a later star, unless the line makes sense as a column's."""
        if line[0] == "*":
            return True
        if words[0] in self._program.variables or words[0] in self._matrix.row_types:
            return False
        has_pairs = len(words) in (3, 5) and words[1] in self._matrix.row_types and is_number(words[2])
        is_column = has_pairs and self._section == "COLUMNS"
        if has_pairs or "'MARKER'" in words:
            self._starred.setdefault("a column" if is_column else "a comment", number)
        return not is_column

    def _is_header(self, line: str, words: list[str]) -> bool:
        """If so, its section becomes the current one."""
        keyword, has_rows = words[0].upper(), bool(self._matrix.row_types)
        is_name = words[0] in self._program.variables or words[0] in self._matrix.row_types
        if is_name and line[0].isspace() and (len(words) > 1 or self._section in _WITH_LONE_WORDS):
            return False
        if keyword == "NAME":
            is_shaped = not has_rows
        else:
            is_shaped = len(words) == 1 or (len(words) == 2 and keyword in (*_WITH_ARGUMENT, "ENDATA"))
        if is_shaped and keyword in UNSUPPORTED:
            raise InputError(f"the section {keyword} is not supported. State it with linear rows, or remove it.")
        if is_shaped and (keyword in self._sections or keyword == "ENDATA"):
            self._section = keyword
            return True
        if len(words) == 1 and has_rows and self._section not in _WITH_LONE_WORDS:
            raise unknown("MPS", "section", words[0], self._sections)
        return False

    def _refuse_start(self, fields: list[str]) -> None:
        raise InputError(f"expected NAME or ROWS, got {quote(fields[0])}. Start comments with *.")

    def _read_name(self, fields: list[str]) -> None:
        if self._program.name:
            raise InputError(f"expected ROWS, got {quote(fields[0])}. Start comments with *.")
        self._program.name = " ".join(fields)

    def _finished(self) -> Program:
        self._objectives.finish()
        for row, row_type in self._matrix.row_types.items():
            if row_type != "N":
                self._logic.add_constraint(row)
        self._logic.add_functions()
        self._bounds.finish()
        self._program.warnings += (
            f"Line {number} has an indented star, and was read as {thing}. A comment's star goes in the first column."
            for thing, number in self._starred.items()
        )
        return self._program
