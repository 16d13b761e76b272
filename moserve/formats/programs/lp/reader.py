"""Reading an LP file, section by section."""

from moserve.formats.programs.document import document_of
from moserve.formats.programs.lp.cursor import Cursor
from moserve.formats.programs.lp.functions import read_function, with_spaces
from moserve.formats.programs.lp.objective_rows import take_objective_rows
from moserve.formats.programs.lp.sections import (
    Section,
    comment_warnings,
    require_few_rows,
    sections_of,
    starts_with_objective,
    without_comments,
)
from moserve.formats.programs.lp.statements import read_bound, read_objective, read_ordered_set, read_row
from moserve.formats.programs.lp.words import Lexicon, tidied
from moserve.formats.programs.lp.writers import Writer
from moserve.formats.programs.lp_solve.reader import looks_like_lp_solve, read_lp_solve
from moserve.formats.programs.program import Json, Program
from moserve.formats.reading import Reading
from schemas.errors import InputError, quote

_HEAD = 100_000  # characters, among which the objective must start


def looks_like_lp(text: str) -> bool:
    head = text[:_HEAD]
    return looks_like_lp_solve(head) or starts_with_objective(without_comments(head, Writer.UNKNOWN))


def read_lp(text: str, reading: Reading) -> Json:
    if looks_like_lp_solve(text[:_HEAD]):
        return read_lp_solve(text, reading)
    writer, program = Writer.of(text), Program(warnings=comment_warnings(text), most_objectives=reading.most_objectives)
    require_few_rows(text := without_comments(text, writer))
    *sections, end = sections_of(tidied(text), writer)
    sections = [each._replace(text=with_spaces(each.text)) if each.kind == "functions" else each for each in sections]
    if end.text.strip():
        program.warnings.append(f"The text after End on line {end.line} was ignored.")
    lexicon = Lexicon(sections, writer)
    for section in sections:
        if section.kind == "refused":
            raise InputError(
                f"line {section.line}: the section {section.title} is not supported. State it with linear rows, or "
                "remove it."
            )
        cursor = Cursor(section, lexicon, program)
        try:
            _read_section(section, cursor, program, writer)
        except InputError as error:
            raise InputError(f"line {cursor.line()}: {error}") from None
    if writer is Writer.UNKNOWN:
        _refuse_bracketed_sums(program)
    take_objective_rows(program, reading.take("objective_rows", int))
    program.warnings += lexicon.warnings()
    return document_of(program, reading.warnings)


def _read_section(section: Section, cursor: Cursor, program: Program, writer: Writer) -> None:
    kind, sense = section.kind, section.title[:3].lower()
    if kind == "objective":
        read_objective(cursor, program, sense)  # even an empty one
    while cursor.peek().kind:
        if kind in ("rows", "lazy", "cuts"):
            read_row(cursor, program, program.cuts if kind == "cuts" else program.rows)
        elif kind == "bounds":
            read_bound(cursor, program, writer)
        elif kind == "objective":
            read_objective(cursor, program, sense)
        elif kind == "sos":
            read_ordered_set(cursor, program)
        elif kind == "functions":
            read_function(cursor, program)
        elif kind == "semi":
            program.semicontinuous[cursor.variable()] = None
        elif (variable := program.variables[cursor.variable()])["type"] != "binary":
            variable["type"] = kind


def _refuse_bracketed_sums(program: Program) -> None:
    """A name may hold brackets, so 2 (x + y) would pass for a sum of two variables."""
    opening = next((name for name in program.variables if name.count("(") > name.count(")")), None)
    if opening and any(name.count("(") < name.count(")") for name in program.variables):
        raise InputError(f"{quote(opening)} opens a bracket around a sum, which LP files cannot hold. Multiply it out.")
