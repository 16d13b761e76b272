"""Groups of fields for a job's options."""

from collections.abc import Sequence
from typing import Any

from textual.app import ComposeResult
from textual.containers import VerticalGroup
from textual.widgets import Input, Select, Static

from schemas.errors import InputError
from schemas.jobs import ObjectiveRange
from tui.dialogs.fields import NumberField, choice_field, field_row, ungrouped

SHORTEST_TIME_LIMIT_S = 0.01
GOALS = ("front", "priorities", "supported", "nadir")


class PriorityFields(VerticalGroup):
    """A rank and a tolerance for each objective."""

    def __init__(self, objectives: Sequence[ObjectiveRange], given: dict[str, Any] | None = None) -> None:
        super().__init__(id="order")
        self._names, self._given = [objective.name for objective in objectives], given or {}

    def compose(self) -> ComposeResult:
        order, tolerances = self._given.get("order") or [], self._given.get("tolerances") or {}
        yield field_row("", Static("Rank", classes="rank heading"), Static("May give up", classes="heading"))
        for k, name in enumerate(self._names):
            rank = NumberField(f"Rank of {name}", order.index(name) + 1 if name in order else None, id=f"rank-{k}")
            tolerance = Input(tolerances.get(name, ""), "" if k else "2%, or 500", id=f"tolerance-{k}", compact=True)
            yield field_row(name, rank.add_class("rank"), tolerance)

    def show(self, objectives: Sequence[ObjectiveRange]) -> None:
        if (names := [objective.name for objective in objectives]) != self._names:
            self._names = names
            self.refresh(recompose=True)

    def options(self) -> dict[str, Any]:
        """The objectives without a rank follow the others."""
        ranked: dict[float, str] = {}
        for name, field in zip(self._names, self.query(NumberField), strict=False):
            if (rank := field.number(least=1)) is not None and ranked.setdefault(rank, name) != name:
                field.focus()
                raise InputError(f"Rank: {ranked[rank]} and {name} both have {rank:g}. Give each its own.")
        amounts = (ungrouped(field.value.strip()) for field in self.query(Input).exclude(".rank"))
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

    def __init__(self, objectives: Sequence[ObjectiveRange], time_limit_s: float, goal: str = "front") -> None:
        super().__init__()
        self.goal = choice_field(zip(GOALS, GOALS, strict=True), "goal", goal)
        self.priorities, self._stop = PriorityFields(objectives), StopFields(time_limit_s, goal)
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
