"""What goes wrong in a model."""

from schemas.errors import InputError

LONGEST_MESSAGE = 600


class Fault(Exception):
    """The message says what is wrong and what to write. The evaluator adds the place."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line, self.loop_values = line, ""


class Misspelt(Fault):
    """A name that nothing has, so the fault would be the same on any solution."""


def as_fault(error: Exception) -> Fault:
    """Where an operation has no message of its own, Python's says what it would have said of the same text."""
    if isinstance(error, Fault):
        return error
    if isinstance(error, RecursionError):
        return Fault("this is nested too deeply. Write sum(…), all(…) or any(…) over a list.")
    if isinstance(error, MemoryError):
        return Fault("the machine ran out of memory.")
    if isinstance(error, TypeError) and "unhashable" in str(error):
        return Fault("a list, a dict or a set cannot be a key, an index or a member of a set. Use a tuple.")
    if isinstance(error, InputError | TypeError | ValueError | OverflowError | RuntimeError):
        return Fault(abbreviated(str(error).removeprefix("$.path: "), LONGEST_MESSAGE).rstrip(".") + ".")
    raise error


def abbreviated(text: str, longest: int) -> str:
    words = " ".join(text[: 10 * longest].split())
    return words if len(words) <= longest else words[: longest - 1] + "…"
