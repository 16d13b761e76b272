"""Choosing a point by a rule."""

from collections.abc import Awaitable, Callable
from typing import Any

from textual.app import ComposeResult
from textual.containers import VerticalGroup
from textual.widgets import ContentSwitcher, Select

from schemas.errors import InputError
from schemas.jobs import Job
from schemas.text import cell
from schemas.tools import LONGEST_WAIT_S
from tui.dialogs.base import Dialog
from tui.dialogs.fields import NumberField, choice_field, field_row, hint
from tui.dialogs.options import SHORTEST_TIME_LIMIT_S, PriorityFields

Rule = dict[str, Any]  # arguments of the tool `choose`

_RULES = {"weights": "weights", "order": "priorities", "target": "a target", "knee": "the knee"}


class ChoiceForm(Dialog[Rule]):
    """It chooses at once, so that a refusal keeps the input. Its answer has `refine_s`, which takes time."""

    AUTO_FOCUS = ""

    def __init__(self, job: Job, rule: Rule, choose: Callable[[Rule], Awaitable[object]]) -> None:
        super().__init__("Choose a point", "Choose")
        self._job, self._choose, count = job, choose, len(job.objectives)
        self._last = next((name for name in _RULES if name in rule), "weights")
        self._by = choice_field(((words, name) for name, words in _RULES.items()), "by", self._last)
        weights, target = rule.get("weights", [1] * count), rule.get("target", [None] * count)
        self._weights = [NumberField(o.name, weight, "0") for o, weight in zip(job.objectives, weights, strict=True)]
        self._target = [
            NumberField(o.name, value, f"any; the best is {cell(o.best)}")
            for o, value in zip(job.objectives, target, strict=True)
        ]
        self._priorities = PriorityFields([o.name for o in job.objectives], rule.get("order"), rule.get("tolerances"))
        self._refine = NumberField("Search on", placeholder="no", id="refine")

    def body(self) -> ComposeResult:
        yield field_row("By", self._by).add_class("apart")
        with ContentSwitcher(initial=f"by-{self._last}"):
            with VerticalGroup(id="by-weights"):
                yield hint("How much does each objective matter? Each is first scaled to its range.")
                yield from (field_row(field.name or "", field) for field in self._weights)
            with VerticalGroup(id="by-order"):
                yield hint("Rank 1 comes first, and may give up a little of its best value for those after it.")
                yield self._priorities
            with VerticalGroup(id="by-target"):
                yield hint("Which values do you wish for? The point that falls least short wins.")
                yield from (field_row(field.name or "", field) for field in self._target)
            with VerticalGroup(id="by-knee"):
                yield hint("The best sum of the objectives, each scaled to its range.")
        if self._job.status != "complete":
            yield hint("The front is not proven: a search near the point may improve on it.").add_class("below")
            yield field_row("Search on (s)", self._refine)

    def on_mount(self) -> None:
        self.query(f"#by-{self._last} Input").first().focus()

    def on_select_changed(self, event: Select.Changed) -> None:
        self.query_one(ContentSwitcher).current = f"by-{event.value}"

    async def answer(self) -> Rule:
        rule, seconds = self._rule(), self._refine.number(SHORTEST_TIME_LIMIT_S, LONGEST_WAIT_S)
        await self._choose(rule)
        return rule | {"refine_s": seconds}

    def _rule(self) -> Rule:
        match self._by.value:
            case "weights":
                if not any(weights := [field.number(least=0) or 0.0 for field in self._weights]):
                    raise InputError("Give at least one objective a weight above 0.")
                return {"weights": weights}
            case "order":
                given = self._priorities.options()
                return given | {"order": given["order"] or [objective.name for objective in self._job.objectives]}
            case "target":
                return {"target": [field.number() for field in self._target]}
        return {}
