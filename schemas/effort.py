"""How work on a user's input tells of its size and its progress, to whoever has set it going."""

from contextvars import ContextVar

JSON_EASE = 4  # so many bytes of JSON take as long to read as one of a table


class TooHeavy(BaseException):
    """The work is to be done elsewhere, from the start. Not an Exception, so that nothing takes it for a fault."""


class Meter:
    """This one lets everything pass."""

    def charge(self, size: int) -> None:
        """So many bytes of a table, or work that is worth as much, are about to be taken on."""

    def check(self) -> None:
        """Called now and then by long work, which it may end by raising."""

    def note(self, activity: str) -> None:
        """What is being done now, in words for the user."""

    def advance(self, share: float) -> None:
        """How much of that is done."""


_UNMETERED = Meter()
METER = ContextVar("meter", default=_UNMETERED)


def meter() -> Meter:
    return METER.get()
