"""Bensolve's format for linear programs with several objectives: a line for each coefficient and each bound."""

import math
import re
from collections import Counter, defaultdict

from moserve.formats.lines import lines_in
from moserve.formats.programs.cones import dual_generators, objectives_of_cone
from moserve.formats.programs.document import document_of
from moserve.formats.programs.program import Json, Program, Terms, row_between, set_bound
from moserve.formats.reading import HEAD_CHARACTERS, Reading
from schemas.errors import InputError, listing, quote
from schemas.limits import MOST_VARIABLES
from schemas.sizes import require_few
from schemas.text import counted

HEADER = "p vlp min ROWS COLUMNS NONZEROS OBJECTIVES NONZEROS"
ENTRIES = {"a": ("row", "column"), "o": ("objective", "column"), "k": ("objective", "generator")}
BOUNDS = {"i": "row", "j": "column"}
NUMBERS_BY_TYPE = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}

_START = re.compile(r"^[^\S\n]*p[^\S\n]+vlp\b", re.I | re.M)
_HEADER = re.compile(r"p vlp (min|max)((?: [0-9]{1,18}){5})(?: (cone|dualcone)((?: [0-9]{1,18}){2}))?")
_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf(?:inity)?)")


def looks_like_vlp(text: str) -> bool:
    return _START.search(text, 0, HEAD_CHARACTERS) is not None


def read_vlp(text: str, reading: Reading) -> Json:
    reader, has_ended = None, False
    for number, line in enumerate(lines_in(text), 1):
        words = line.lower().replace("−", "-").split()
        if not words or words[0] == "c":
            continue
        try:
            if has_ended:
                raise InputError('there is more after the line "e", which ends the file. Move that line to the end.')
            if reader is None:
                reader = _Reader(words, reading)
            elif not (has_ended := words == ["e"]):
                reader.take(words)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if reader is None or not has_ended:
        raise InputError('the last line "e" is missing, so the file may be cut off. If it is whole, add that line.')
    return document_of(reader.program(), reading.warnings)


class _Reader:
    def __init__(self, words: list[str], reading: Reading) -> None:
        if not (header := _HEADER.fullmatch(" ".join(words))):
            raise InputError(f'the first line must be "{HEADER}", with min or max. It is {quote(" ".join(words))}.')
        self._reading, self._sense, self._cone = reading, header[1], header[3]
        rows, columns, in_rows, objectives, in_objectives = map(int, header[2].split())
        generators, in_generators = map(int, (header[4] or "0 0").split())
        if not objectives:
            raise InputError("it gives 0 objectives. Give at least one.")
        require_few(columns, "variables", MOST_VARIABLES)
        require_few(objectives, "objectives", reading.most_objectives)
        self._counts = {"row": rows, "column": columns, "objective": objectives, "generator": generators}
        self._promised = Counter(a=in_rows, o=in_objectives, k=in_generators)
        self._entries: dict[str, defaultdict[int, dict[int, float]]] = {mark: defaultdict(dict) for mark in ENTRIES}
        self._bounds: dict[str, dict[int, tuple[float, float]]] = {mark: {} for mark in BOUNDS}

    def take(self, words: list[str]) -> None:
        if words[0] in ENTRIES:
            self._take_entry(*words)
        elif words[0] in BOUNDS:
            self._take_bounds(*words)
        else:
            raise InputError(f"a line starts with a, o, k, i, j, e, or c for a comment; not with {quote(words[0])}.")

    def program(self) -> Program:
        program = Program(name=self._reading.path.stem, most_objectives=self._reading.most_objectives)
        for j in range(1, self._counts["column"] + 1):
            variable = program.variable(f"x{j}")
            for side, bound in zip(("min", "max"), self._bounds["j"].get(j, (0, 0)), strict=True):
                set_bound(variable, side, bound)
        for i, limits in sorted(self._bounds["i"].items()):
            if row := row_between(f"row {i}", _terms(self._entries["a"][i]), *limits):
                program.rows.append(row)
        objectives = {f"f{k}": _terms(self._entries["o"][k]) for k in range(1, self._counts["objective"] + 1)}
        for name, terms in (self._ordered_by_cone(objectives, program) if self._cone else objectives).items():
            program.add_objective(name, self._sense, terms, 0)
        program.warnings += self._warnings()
        return program

    def _take_entry(self, mark: str, *words: str) -> None:
        first, second = ENTRIES[mark]
        if len(words) != 3:
            raise InputError(
                f'write "{mark} {first.upper()} {second.upper()} VALUE", with a decimal point and no more.'
            )
        if mark == "k" and words[1] == "0":  # Bensolve's parameter of duality, which changes no front
            return
        line, index = self._entries[mark][self._index(words[0], first)], self._index(words[1], second)
        if index in line:
            raise InputError(f"{first} {words[0]} has a second value for {second} {index}. Keep one.")
        if not math.isfinite(value := _number(words[2])):
            raise InputError("a coefficient must be finite.")
        line[index] = value

    def _take_bounds(self, mark: str, *words: str) -> None:
        noun = BOUNDS[mark]
        if len(words) < 2 or NUMBERS_BY_TYPE.get(words[1]) != len(words) - 2:
            raise InputError(
                f'after "{mark} {noun.upper()}", write f (free), l LOWER, u UPPER, d LOWER UPPER or s VALUE.'
            )
        if (index := self._index(words[0], noun)) in self._bounds[mark]:
            raise InputError(f'{noun} {index} has a second line "{mark}". Give both bounds in one, with d LOWER UPPER.')
        kind, numbers = words[1], list(map(_number, words[2:]))
        self._bounds[mark][index] = (
            numbers[0] if kind in "lds" else -math.inf,
            numbers[-1] if kind in "uds" else math.inf,
        )

    def _index(self, word: str, noun: str) -> int:
        count = self._counts[noun]
        if not (word.isascii() and word.isdigit() and len(word) < 19 and 1 <= int(word) <= count):
            raise InputError(f'there is no {noun} {quote(word)}: the line "p" gives {count:,}, numbered from 1.')
        return int(word)

    def _ordered_by_cone(self, objectives: dict[str, Terms], program: Program) -> dict[str, Terms]:
        entries, count = self._entries["k"], len(objectives)
        used = sorted({j for line in entries.values() for j in line})
        generators = [[entries[k].get(j, 0) for k in range(1, count + 1)] for j in used]
        sums = objectives_of_cone(objectives, dual_generators(generators, count, is_dual=self._cone == "dualcone"))
        if sums.keys() != objectives.keys():
            program.warnings.append(
                f"The ordering cone became the objectives {listing(sums)}, which have the same efficient solutions."
            )
        return sums

    def _warnings(self) -> list[str]:
        warnings = []
        for mark, promised in self._promised.items():
            if (given := sum(map(len, self._entries[mark].values()))) != promised:
                warnings.append(f'The line "p" promises {counted(promised, "line")} "{mark}", and there are {given:,}.')
        used = {j for mark in "ao" for line in self._entries[mark].values() for j in line}
        if fixed := sorted(used - self._bounds["j"].keys()):
            names = listing(f"x{j}" for j in fixed)
            warnings.append(f'A column without a line "j" is fixed at 0, as in Bensolve: {names}.')
        if free := sorted(self._entries["a"].keys() - self._bounds["i"].keys()):
            warnings.append(f'A row without a line "i" limits nothing: {listing(f"row {i}" for i in free)}.')
        return warnings


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{quote(word)} is not a number. Write one like 12.5 or 1e-3.")
    return float(word)


def _terms(line: dict[int, float]) -> Terms:
    return {f"x{j}": value for j, value in sorted(line.items()) if value}
