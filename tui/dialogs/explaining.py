"""The questions about a job and its selected point, each on a tab."""

from collections.abc import Iterator
from typing import Any, ClassVar

from rich.console import RenderableType
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Static, TabbedContent, TabPane

from schemas.errors import InputError
from schemas.explaining import DEFAULT_SEARCH_S, Explanation
from schemas.tools import LONGEST_WAIT_S
from tui.dialogs.base import REFUSALS, WORKING, Dialog
from tui.dialogs.conditions import KEYS, ConditionFields
from tui.dialogs.fields import NumberField, field_row
from tui.dialogs.options import SHORTEST_TIME_LIMIT_S
from tui.reports import explanation_report, movement_report
from tui.server import Server
from tui.terms import in_ui_terms
from tui.view import View


class Question(TabPane):
    """It is asked when it is first shown, and again with Enter in one of its fields."""

    def __init__(self, title: str, server: Server, view: View) -> None:
        super().__init__(title)
        self._server, self._job, self._point_id = server, view.mirror.job, view.selected_id
        self._answer, self._is_asked = Static(classes="answer"), False

    def compose(self) -> ComposeResult:
        yield from self.fields()
        yield VerticalScroll(self._answer, can_focus=False)

    def fields(self) -> ComposeResult:
        yield from ()

    def arguments(self) -> dict[str, Any]:
        raise NotImplementedError

    async def report(self) -> RenderableType:
        job, arguments = self._job, self.arguments()
        explanation = await self._server.call(Explanation, "explain", job_id=job.job_id, whole=True, **arguments)
        return explanation_report(explanation, job.objectives)

    def open(self) -> None:
        if not self._is_asked:
            self._is_asked = True
            self._ask()

    def on_input_submitted(self, event: Message) -> None:
        event.stop()
        self._ask()

    on_lines_field_submitted = on_input_submitted

    @work(exclusive=True)
    async def _ask(self) -> None:
        self._answer.update(Content.styled(WORKING, "$text-muted"))
        try:
            self._answer.update(await self.report())
        except REFUSALS as error:
            self._answer.update(Content.styled(in_ui_terms(str(error)), "$text-error"))


class WhatMoved(Question):
    def __init__(self, server: Server, view: View) -> None:
        super().__init__("What moved", server, view)
        self._mirror = view.mirror

    async def report(self) -> RenderableType:
        return movement_report(self._mirror.job, self._mirror.earlier)


class WhatIsShared(Question):
    def __init__(self, server: Server, view: View) -> None:
        super().__init__("In common", server, view)
        self._limits = view.stated_limits()

    def arguments(self) -> dict[str, Any]:
        return {"limits": self._limits}


class WhatDiffers(Question):
    def __init__(self, server: Server, view: View) -> None:
        super().__init__("What differs", server, view)
        self._other = NumberField("From point", view.counterpart_id(), id="other")

    def fields(self) -> ComposeResult:
        yield field_row("From point", self._other, Static("p in the plot pins one", classes="aside")).add_class("apart")

    def arguments(self) -> dict[str, Any]:
        if (other := self._other.number(least=0)) is None or other % 1:
            raise InputError("From point: give the number of a point, as in the table.")
        return {"point_id": int(other), "other_point_id": self._point_id}


class Search(Question):
    """A question that takes a time limit, which is all that an infeasible job's repairs need."""

    def fields(self) -> ComposeResult:
        yield field_row("Time limit (s)", NumberField("Time limit", DEFAULT_SEARCH_S)).add_class("apart")

    def arguments(self) -> dict[str, Any]:
        return {"time_limit_s": self.query_one(NumberField).number(SHORTEST_TIME_LIMIT_S, LONGEST_WAIT_S)}


class WhatBinds(Search):
    def arguments(self) -> dict[str, Any]:
        return {"point_id": self._point_id, **super().arguments()}


class WhyNot(Search):
    def __init__(self, server: Server, view: View, draft: dict[str, str]) -> None:
        super().__init__("Why not?", server, view)
        self._conditions = ConditionFields(server, self._job, draft, has_change=False)

    def fields(self) -> ComposeResult:
        yield self._conditions
        yield from super().fields()

    def open(self) -> None:
        if not self._is_asked:
            self._is_asked = True
            self._answer.update(Content.styled(f"Enter finds the nearest plan that obeys.\n{KEYS}", "$text-muted"))

    def arguments(self) -> dict[str, Any]:
        if not (conditions := self._conditions.arguments()):
            raise InputError("Say what the plan should keep, avoid or obey.")
        return {"point_id": self._point_id, **conditions, **super().arguments()}


class Explainer(Dialog[bool]):
    AUTO_FOCUS = "Tabs"
    BINDINGS: ClassVar = [Binding("enter", "focus_fields", "Go to the question's fields")]

    def __init__(self, server: Server, view: View, draft: dict[str, str]) -> None:
        super().__init__("Explain" if view.row is None else f"Explain, at point {view.label(view.row)}", "Close", None)
        self._questions = list(_questions(server, view, draft))

    def body(self) -> ComposeResult:
        with TabbedContent():
            yield from self._questions

    def on_mount(self) -> None:
        self.query_one("#box").border_subtitle = "←→ question  ↑↓ scroll  tab fields  esc close"

    async def answer(self) -> bool:
        return True

    def on_tabbed_content_tab_activated(self, event: TabbedContent.TabActivated) -> None:
        assert isinstance(event.pane, Question)
        event.pane.open()

    def action_focus_fields(self) -> None:
        self.focus_next()

    def action_scroll_by(self, rows: int) -> None:
        if pane := self.query_one(TabbedContent).active_pane:
            pane.query_children(VerticalScroll).first().scroll_relative(y=rows, animate=False)


def _questions(server: Server, view: View, draft: dict[str, str]) -> Iterator[Question]:
    """Those that apply."""
    job = view.mirror.job
    if job.status == "infeasible":
        yield Search("What must give", server, view)
    if job.summary:
        yield WhatMoved(server, view)
    has_one_front = not view.mirror.targets
    if job.point_count and has_one_front:
        yield WhatIsShared(server, view)
    if view.row is not None:
        yield WhatBinds("What binds", server, view)
        if job.point_count > 1:
            yield WhatDiffers(server, view)
        if has_one_front:
            yield WhyNot(server, view, draft)
