"""The ways in which a method ends other than by running out of zones."""

from collections.abc import Iterable

from schemas.jobs import Ending, StopReason
from schemas.problems.conditions import Condition, contradiction, opposed


class Ended(Exception):
    def __init__(self, ending: Ending) -> None:
        super().__init__(ending.message)
        self.ending = ending


class Infeasible(Ended):
    def __init__(self, message: str, conflict: Iterable[str] = ()) -> None:
        """`conflict` names constraints that cannot all hold."""
        super().__init__(Ending("infeasible", message=message, conflict=tuple(conflict)))


class Unbounded(Ended):
    def __init__(self, message: str) -> None:
        super().__init__(Ending("unbounded", message=message))


class Stopped(Ended):
    def __init__(self, reason: StopReason, message: str | None = None) -> None:
        super().__init__(Ending("stopped", reason, message))


class Overflow(Stopped):
    """A value of so many steps does not fit an axis's integers."""

    def __init__(self, message: str, axis: int, steps: float, is_loss: bool) -> None:
        super().__init__("numerics", message)
        self.axis, self.steps, self.is_loss = axis, steps, is_loss


def require_no_contradiction(conditions: list[Condition]) -> None:
    if fault := contradiction(conditions):
        raise Infeasible(fault, map(str, opposed(conditions)))
