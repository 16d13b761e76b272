"""The statements of an LP file. Each function reads one, at the cursor, into the program."""

import math
import re

from moserve.formats.programs.lp.cursor import Cursor
from moserve.formats.programs.lp.writers import Writer
from moserve.formats.programs.priorities import Attributes
from moserve.formats.programs.program import MIRRORED, SIDES, Json, Program, exact_sum, row_between, set_bound
from schemas.errors import InputError, quote
from schemas.problems.base import MOST_OBJECTIVES
from schemas.sizes import require_few

_SET_TYPE = re.compile("[sS][12]")


def read_objective(cursor: Cursor, program: Program, sense: str) -> None:
    name, settings = cursor.label() or "objective", {}
    while cursor.peek().text.lower() in Attributes._fields and cursor.peek(1).text == "=":
        setting = cursor.take("name", "a setting").text.lower()
        cursor.relation()
        settings[setting] = cursor.number()
    if settings:
        program.attributes[name] = Attributes(**settings)
    program.add_objective(name, sense, *cursor.sum())
    if cursor.peek().kind not in ("label", ""):
        raise cursor.unexpected("+ or -, another objective's name, or Subject To")


def read_row(cursor: Cursor, program: Program, rows: list[Json]) -> None:
    name = cursor.label()
    row = _row(cursor, name)
    if not (arrow := _arrow(cursor)):
        rows += [row] if row else []
        require_few(len(program.rows) - MOST_OBJECTIVES, "constraints")  # the last ones may prove to be objectives
        return
    if not row or list(row["terms"].values()) != [1] or row.get("min") != row.get("max"):
        raise InputError(f"expected a binary variable, = and 0 or 1 before {arrow}.")
    if conditional := _row(cursor, name):
        program.add_indicator(next(iter(row["terms"])), row["min"], arrow, conditional)
    elif arrow != "->":
        raise InputError(f"expected a finite right-hand side after {arrow}.")


def _arrow(cursor: Cursor) -> str:
    if (token := cursor.peek()).kind == "arrow":
        return cursor.take("arrow", "->").text
    if token.text == "<" and cursor.peek(1).text == "-" and cursor.line() == cursor.line(-1):
        cursor.place += 2
        return "<-"
    return ""


def _row(cursor: Cursor, name: str) -> Json | None:
    limits, start = {"min": -math.inf, "max": math.inf}, cursor.place
    if _is_at_range(cursor):
        value = cursor.number()
        limits |= dict.fromkeys(SIDES[MIRRORED[cursor.relation()]], value)
    terms, constant = cursor.sum()
    if start and _goes_on_from_a_row(cursor, start):
        cursor.place = start
        raise cursor.unexpected("the end of the row (variables go on the left, and one number on the right)")
    limits |= dict.fromkeys(SIDES[cursor.relation()], cursor.number())
    return row_between(name, terms, exact_sum(limits["min"], -constant), exact_sum(limits["max"], -constant))


def _goes_on_from_a_row(cursor: Cursor, start: int) -> bool:
    """In "x <= 3 - y", the end would otherwise be read as the start of the next line's row."""
    back = start - cursor.place
    follows_a_limit = cursor.peek(back - 1).kind in ("number", "name")
    return follows_a_limit and cursor.line(back - 1) == cursor.line(back) < cursor.line()


def _is_at_range(cursor: Cursor) -> bool:
    """A number and a relation, and then a variable on the same line."""
    ahead = int(cursor.peek().kind == "sign")
    is_number = cursor.peek(ahead).kind == "number" or cursor.is_at_infinity(ahead)
    if not is_number or cursor.peek(ahead + 1).kind != "relation":
        return False
    relation, ahead = ahead + 1, ahead + 2
    while cursor.peek(ahead).kind in ("sign", "number"):
        ahead += 1
    return cursor.peek(ahead).kind == "name" and cursor.line(ahead) == cursor.line(relation)


def read_bound(cursor: Cursor, program: Program, writer: Writer) -> None:
    if cursor.peek().kind == "name" and not (cursor.is_at_infinity() and _is_at_range(cursor)):
        variable = program.variables[cursor.variable()]
        if cursor.skip("free"):
            _set_free(variable, program, writer)
            return
        if writer is Writer.OR_TOOLS and cursor.peek().text == "<=":  # it writes every lower bound but -inf
            variable.setdefault("min", None)
    else:
        value, relation = cursor.number(), cursor.relation()
        variable = program.variables[cursor.variable()]
        for side in SIDES[MIRRORED[relation]]:
            set_bound(variable, side, value)
        if cursor.peek().kind != "relation":
            return
    relation, value = cursor.relation(), cursor.number()
    for side in SIDES[relation]:
        set_bound(variable, side, value)


def _set_free(variable: Json, program: Program, writer: Writer) -> None:
    """CBC states an upper bound, and then uses Free to lift only the lower one."""
    variable["min"] = None
    if writer is not Writer.CBC:
        if variable.get("max") is not None:
            program.warnings.append(f"{quote(variable['name'])} is declared free, which lifts its upper bound too.")
        variable["max"] = None


def read_ordered_set(cursor: Cursor, program: Program) -> None:
    name = "" if _is_at_set_type(cursor, 0) else cursor.label()
    if not _is_at_set_type(cursor, 0):
        raise cursor.unexpected("S1:: or S2::")
    members = program.add_ordered_set(name, int(cursor.label()[1]))
    cursor.skip(":")
    while cursor.peek().kind == "label" and not _is_at_set_type(cursor, 0) and not _is_at_set_type(cursor, 1):
        program.variable(member := cursor.label())
        members.append((member, cursor.number()))


def _is_at_set_type(cursor: Cursor, ahead: int) -> bool:
    token = cursor.peek(ahead)
    return token.kind == "label" and bool(_SET_TYPE.fullmatch(token.text)) and cursor.peek(ahead + 1).text == ":"
