"""Asking "what if?" of a job, or of one of its plans."""

from typing import Any

from textual import on
from textual.app import ComposeResult
from textual.widgets import Select

from schemas.errors import InputError
from schemas.jobs import Job
from tui.dialogs.base import Dialog
from tui.dialogs.conditions import KEYS, ConditionFields
from tui.dialogs.fields import choice_field, field_row, hint
from tui.dialogs.options import GoalFields, PriorityFields
from tui.server import Server

LONGEST_QUESTION = 60  # in the new job's name
CHANGES = "changes"  # the objective that staying close adds


class WhatIfForm(Dialog[Job]):
    AUTO_FOCUS = "#change"

    def __init__(self, server: Server, job: Job, point_id: int | None, draft: dict[str, str]) -> None:
        super().__init__("What if?", "Solve")
        self._server, self._job, self._point_id = server, job, point_id
        scopes = [("the whole problem", "job")]
        if point_id is not None:
            scopes.append((f"point {point_id}: search around it", "point"))
            scopes.append((f"point {point_id}: stay close, counting changes", "close"))
        self._scope = choice_field(scopes, "scope")
        self._conditions = ConditionFields(server, job, draft, has_change=True)
        self._names = [objective.name for objective in job.objectives]
        self._goal = GoalFields(PriorityFields(self._names, job.order, job.tolerances), job.time_limit_s, job.goal)

    def body(self) -> ComposeResult:
        yield hint(f"A new job solves the amended problem, starting from this one's plans. {KEYS}")
        yield self._conditions.add_class("apart")
        yield field_row("Ask about", self._scope)
        yield self._goal

    @on(Select.Changed, "#scope")
    def _suit_goal(self) -> None:
        """A search around a point is for the front there."""
        self._goal.priorities.show(list(dict.fromkeys(self._names + [CHANGES] * (self._scope.value == "close"))))
        self._goal.goal.disabled = self._scope.value == "point"
        if self._goal.goal.disabled:
            self._goal.goal.value = "front"

    async def answer(self) -> Job:
        arguments, options, job = self._conditions.arguments(), self._goal.options(), self._job
        goal = (options["goal"], options.get("order"), options.get("tolerances"))
        if not arguments and self._scope.value == "job" and goal == (job.goal, job.order, job.tolerances):
            raise InputError("Nothing would differ. Say what to change, keep, avoid or add, or pick another goal.")
        scope: dict[str, Any] = {"from_job": self._job.job_id, "stay_close": self._scope.value == "close"}
        scope["point_id"] = None if self._scope.value == "job" else self._point_id
        return await self._server.call(Job, "solve", name=self._job_name(), wait_s=0, **scope, **arguments, **options)

    def _job_name(self) -> str:
        """The question comes first, as the list of jobs shows only a name's start."""
        place = {"point": f"around point {self._point_id}", "close": f"close to point {self._point_id}"}
        question = self._conditions.in_words() or place.get(str(self._scope.value), f"goal {self._goal.goal.value}")
        return f"{question[:LONGEST_QUESTION]}{'…' * (len(question) > LONGEST_QUESTION)} · {self._job.name}"
