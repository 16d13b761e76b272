"""The formats of public benchmark instances: Kirlik and Sayın's, vOptLib's knapsacks and OR-Library's."""

import re
from functools import cached_property
from itertools import takewhile
from typing import Any

import msgspec

from moserve.formats.json_lists import refuse_long_lists
from moserve.formats.number_lines import NUMBER, number_of, open_end_warnings
from moserve.formats.reading import Reading
from schemas.errors import InputError, quote
from schemas.limits import MOST_VARIABLES
from schemas.numbers import LARGEST_NUMBER
from schemas.sizes import BeyondLimit, require_few, too_many
from schemas.text import counted

Json = dict[str, Any]

HEAD = 20_000
LONGEST_COUNT = 19  # digits
_PROBLEM_LINE = re.compile(r"^[^\S\n]*problem\s+\S+\.dat[^\S\n]*\n\s*\+{5,}", re.IGNORECASE | re.MULTILINE)
_ORLIB_START = re.compile(r"\s*+(?:\d++[ \t]*+\n\s*+)?\d++[ \t]++\d++[ \t]++[\d.][\d.\s]*+")
_VOPTLIB_START = re.compile(r"(?>(?:\s*+#.*+)*?\s*+#\s*+N\s*+\d++)(?:\s*+#.*+)*?\s*+#\s*+P\b", re.IGNORECASE)


class _Numbers:
    """Numbers separated by white space, in which line breaks mean nothing."""

    def __init__(self, text: str) -> None:
        self._text, self._head, self._next = text, text[:HEAD].split()[:-1], 0

    @cached_property
    def _words(self) -> list[str]:
        return self._text.split()

    def _first(self, count: int) -> list[str]:
        """So many words or more, if there are. The sizes at the start are read without splitting the whole text."""
        return self._head if count <= len(self._head) else self._words

    def __len__(self) -> int:
        return len(self._words) - self._next

    def take(self, count: int, what: str) -> list[float]:
        end = self._next + count
        words, self._next = self._first(end)[self._next : end], end
        if len(words) < count:
            raise InputError(f"it ends within {what}: expected {count} numbers, got {len(words)}. It may be cut short.")
        for word in (word for word in words if not NUMBER.fullmatch(word) or abs(float(word)) >= LARGEST_NUMBER):
            raise InputError(f"expected a number below {LARGEST_NUMBER:g} in {what}, got {quote(word)}.")
        return [float(word) for word in words]

    def skip(self, count: int) -> None:
        if count > len(self):
            raise InputError("it has fewer numbers than its sizes call for. It may be cut short.")
        self._next += count

    def require_end(self, spare: int = 0) -> None:
        """Prose may follow. More numbers mean that a size is wrong, and all after it out of place."""
        if (left := sum(1 for _ in takewhile(NUMBER.fullmatch, self._words[self._next :]))) > spare:
            raise InputError(f"it has {counted(left - spare, 'number')} more than its sizes call for. Correct them.")

    def count(self, things: str, most: int = MOST_VARIABLES) -> int:
        """One beyond the limit is refused as such if the text is long enough to bear it out."""
        (number,) = self.take(1, what := f"the number of {things}")
        if most < number <= len(self._text) / 2:
            raise too_many(things, most)
        if not number.is_integer() or not 1 <= number <= len(self._first(int(number))):
            raise InputError(f"{what} is {number:g}, which does not fit the file's length.")
        return int(number)


def looks_like_kirlik(text: str) -> bool:
    return re.match(r"(\s*[\d.]+\s){2,3}\s*\[\s*\[", text[:HEAD]) is not None


def read_kirlik(text: str, reading: Reading) -> Json:
    """Objective count, size, perhaps a third number, and then bracketed arrays, whose shapes tell the kind."""
    limits = (("objectives", reading.most_objectives), ("items or variables", MOST_VARIABLES))
    for word, (things, most) in zip(text[:HEAD].split(), limits, strict=False):
        require_few(int(word) if word.isdecimal() and len(word) < LONGEST_COUNT else 0, things, most)
    refuse_long_lists(text)
    head, bracket, rest = text.partition("[")
    try:
        arrays = msgspec.json.decode("[" + re.sub(r"\]\s*(?=\[)", "],", bracket + rest) + "]")
        third = float(number_of(head.split()[-1], "before the arrays"))
        match len(head.split()), arrays:
            case 2, [costs]:
                document = {"kind": "assignment", "objectives": _objectives(costs, "min")}
            case 3, [profits, weights]:
                document = _knapsack(profits, [weights], [third])
            case 3, [profits, matrix, sides]:
                document = _integer_program(profits, matrix, sides)
            case _:
                raise ValueError("the arrays are not those of an assignment, a knapsack or an integer program")
        if [len(arrays[0]), len(arrays[0][0])] != [number_of(word, "the start") for word in head.split()[:2]]:
            raise ValueError("the first two numbers are not the arrays' objective count and size")
    except (msgspec.DecodeError, ValueError, TypeError, IndexError, RecursionError) as error:
        raise InputError(f"this is not a whole Kirlik-Sayın file: {error}.") from None
    return document


def looks_like_voptlib(text: str) -> bool:
    return _VOPTLIB_START.match(text, 0, HEAD) is not None


def read_voptlib(text: str, reading: Reading) -> Json:
    unglued = re.sub(r"#\s*N(\d+)", r"\1", text, count=1, flags=re.IGNORECASE)  # many files have "# N50"
    numbers = _Numbers(re.sub(r"#.*", "", unglued))
    size, objectives = numbers.count("items"), numbers.count("objectives", reading.most_objectives)
    rows = numbers.count("constraints")
    profits = [numbers.take(size, "the profits") for _ in range(objectives)]
    constraints = [numbers.take(size + 1, "the weights and the capacity") for _ in range(rows)]
    numbers.require_end()
    if len(numbers):
        reading.warnings.append(f"The {len(numbers)} words after the last capacity were ignored.")
    reading.warnings += open_end_warnings(text)
    return _knapsack(profits, [row[:-1] for row in constraints], [row[-1] for row in constraints])


def looks_like_orlib(text: str) -> bool:
    """Any list of numbers may start as these files do, so its length must be just what its sizes call for."""
    if not _ORLIB_START.fullmatch(text, 0, HEAD):
        return _PROBLEM_LINE.search(text, 0, HEAD) is not None
    numbers = _Numbers(text)
    try:
        for _ in range(_problem_count(text, numbers)):
            size, rows = _sizes(numbers)
            numbers.skip((size + 1) * (rows + 1))
    except BeyondLimit:
        return True  # so that it is refused for that
    except InputError:
        return False
    return not len(numbers)


def remark_on_bare_numbers(text: str) -> str:
    """For a file that no format claims."""
    remark = ": it starts like an OR-Library knapsack (orlib), but has too few or too many numbers for its sizes"
    return remark if _ORLIB_START.fullmatch(text, 0, HEAD) else ""


def read_orlib(text: str, reading: Reading) -> Json:
    if len(parts := _PROBLEM_LINE.split(text)[1:]):
        return _labelled_problem(parts[_instance(len(parts), reading)], reading)
    numbers, problems = _Numbers(text), []
    for _ in range(_problem_count(text, numbers)):
        size, rows = _sizes(numbers)
        profits = numbers.take(size + 1, "the optimum and the profits")[1:]
        weights = [numbers.take(size, "the weights") for _ in range(rows)]
        problems.append(_knapsack([profits], weights, numbers.take(rows, "the capacities")))
    if len(numbers):
        raise InputError(f"{len(numbers)} numbers are left over, so this is not an OR-Library knapsack file.")
    if (chosen := _instance(len(problems), reading)) == len(problems) - 1:
        reading.warnings += open_end_warnings(text, alike=rows)
    return problems[chosen]


def _problem_count(text: str, numbers: _Numbers) -> int:
    return numbers.count("problems") if re.match(r"\s*\d+[ \t]*\n", text) else 1


def _sizes(numbers: _Numbers) -> tuple[int, int]:
    return numbers.count("items"), numbers.count("constraints")


def _labelled_problem(text: str, reading: Reading) -> Json:
    """The layout of mknap2, which has the capacities before the weights, and the optimum last."""
    numbers = _Numbers(re.sub("//.*", "", text))
    rows, size = numbers.count("constraints"), numbers.count("items")
    profits, capacities = numbers.take(size, "the profits"), numbers.take(rows, "the capacities")
    weights = [numbers.take(size, "the weights") for _ in range(rows)]
    numbers.require_end(spare=1)
    if not len(numbers):
        reading.warnings += open_end_warnings(text)
    return _knapsack([profits], weights, capacities)


def _instance(count: int, reading: Reading) -> int:
    chosen = reading.take("instance", int)
    if chosen is None and count > 1:
        reading.warnings.append(f'The file holds {count} problems, and this is the first. "instance" in set picks one.')
    if chosen is not None and not 1 <= chosen <= count:
        raise InputError(f"$.set.instance: there is no problem {chosen}. Give 1 to {count}.")
    return (chosen or 1) - 1


def _objectives(arrays: list[Any], sense: str) -> list[Json]:
    return [{"name": f"f{k}", "sense": sense, "values": values} for k, values in enumerate(arrays, 1)]


def _knapsack(profits: list[Any], weights: list[Any], capacities: list[float]) -> Json:
    constraints = [{"weights": row, "max": capacity} for row, capacity in zip(weights, capacities, strict=True)]
    return {"kind": "knapsack", "objectives": _objectives(profits, "max"), "constraints": constraints}


def _integer_program(profits: list[Any], matrix: list[Any], sides: list[float]) -> Json:
    names = [f"x{j}" for j in range(1, len(profits[0]) + 1)]
    return {
        "kind": "milp",
        "variables": [{"name": name, "type": "integer"} for name in names],
        "objectives": [
            {"name": f"f{k}", "sense": "max", "terms": dict(zip(names, row, strict=True))}
            for k, row in enumerate(profits, 1)
        ],
        "constraints": [
            {"terms": dict(zip(names, row, strict=True)), "max": side} for row, side in zip(matrix, sides, strict=True)
        ],
    }
