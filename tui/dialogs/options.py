"""Groups of fields for a job's options."""

from collections.abc import Mapping, Sequence
from typing import Any

from textual.app import ComposeResult
from textual.containers import VerticalGroup
from textual.widgets import Input, Select, Static

from schemas.errors import InputError
from tui.dialogs.fields import NumberField, choice_field, field_row, ungrouped

SHORTEST_TIME_LIMIT_S = 0.01
GOALS = ("front", "priorities", "supported", "nadir")


class PriorityFields(VerticalGroup):
    """A rank and a tolerance for each objective."""

    def __init__(
        self, names: list[str], order: Sequence[str] | None = None, tolerances: Mapping[str, object] | None = None
    ) -> None:
        super().__init__(id="order")
        self._names = names
        self._ranks = {name: str(rank) for rank, name in enumerate(order or (), 1)}
        self._tolerances = {name: str(amount) for name, amount in (tolerances or {}).items()}

    def compose(self) -> ComposeResult:
        yield field_row("", Static("Rank", classes="rank heading"), Static("May give up", classes="heading"))
        for k, name in enumerate(self._names):
            rank = NumberField(f"Rank of {name}", id=f"rank-{k}").add_class("rank")
            tolerance = Input(placeholder="" if k else "2%, or 500", id=f"tolerance-{k}", compact=True)
            rank.value, tolerance.value = self._ranks.get(name, ""), self._tolerances.get(name, "")
            yield field_row(name, rank, tolerance.add_class("tolerance"))

    def show(self, names: list[str]) -> None:
        """What was typed for an objective stays with its name."""
        if names != self._names:
            for typed, fields in ((self._ranks, ".rank"), (self._tolerances, ".tolerance")):
                typed.update(
                    zip(self._names, (field.value for field in self.query(Input).filter(fields)), strict=False)
                )
            self._names = names
            self.refresh(recompose=True)

    def options(self) -> dict[str, Any]:
        """The objectives without a rank follow the others."""
        ranked: dict[float, str] = {}
        for name, field in zip(self._names, self.query(NumberField), strict=False):
            if (rank := field.number(least=1)) is not None and ranked.setdefault(rank, name) != name:
                field.focus()
                raise InputError(f"Rank: {ranked[rank]} and {name} both have {rank:g}. Give each its own.")
        amounts = (ungrouped(field.value.strip()) for field in self.query(Input).filter(".tolerance"))
        return {
            "order": [ranked[rank] for rank in sorted(ranked)] or None,
            "tolerances": {name: amount for name, amount in zip(self._names, amounts, strict=False) if amount} or None,
        }


class StopFields(VerticalGroup):
    """The options that say when a job stops."""

    def __init__(self, time_limit_s: float, goal: str) -> None:
        super().__init__()
        self._time_limit = NumberField("Time limit", time_limit_s, id="time-limit")
        self._gap = NumberField("Gap", placeholder="none", id="gap")
        self._gap_row = field_row("Stop at gap (%)", self._gap)
        self.suit(goal)

    def compose(self) -> ComposeResult:
        yield field_row("Time limit (s)", self._time_limit)
        yield self._gap_row

    def suit(self, goal: str) -> None:
        self._gap_row.display = goal != "priorities"

    def options(self) -> dict[str, Any]:
        time_limit_s = self._time_limit.number(SHORTEST_TIME_LIMIT_S)
        gap = self._gap.number(least=0) if self._gap_row.display else None
        return {"time_limit_s": time_limit_s, "gap": None if gap is None else gap / 100}


class GoalFields(VerticalGroup):
    """What a new job seeks, and for how long. Only the fields that the goal takes are shown."""

    def __init__(self, priorities: PriorityFields, time_limit_s: float, goal: str = "front") -> None:
        super().__init__()
        self.goal = choice_field(zip(GOALS, GOALS, strict=True), "goal", goal)
        self.priorities, self._stop = priorities, StopFields(time_limit_s, goal)
        self.priorities.display = goal == "priorities"

    def compose(self) -> ComposeResult:
        yield field_row("Goal", self.goal)
        yield self.priorities
        yield self._stop

    def on_select_changed(self, event: Select.Changed) -> None:
        self.priorities.display = event.value == "priorities"
        self._stop.suit(str(event.value))

    def options(self) -> dict[str, Any]:
        priorities = self.priorities.options() if self.goal.value == "priorities" else {}
        return {"goal": self.goal.value, **priorities, **self._stop.options()}
