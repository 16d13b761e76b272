"""Following one job: its changes, and the solution of its selected point."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from moserve.client import ToolError
from schemas.jobs import ACTIVE, Job
from schemas.tools import Changes, Choice, FrontPage, Solution
from tui.mirror import Earlier, Mirror
from tui.server import Server
from tui.view import View
from tui.widgets.board import Board
from tui.widgets.solution import SolutionPane

T = TypeVar("T")

FRAME_S = 0.21
HISTORY_FRAME_S = 0.5
IDLE_FRAME_S = 0.5  # an ended job changes only if someone resumes it
CHANGES_PER_CALL = 8000  # decoding more at once would hold up a key
EARLIER_POINTS = 1000


class Attempt(Protocol):
    def __call__(self, task: Callable[[], Awaitable[object]], group: str | None = None) -> None: ...


class Follower:
    def __init__(self, server: Server, attempt: Attempt, board: Board, job: Job, key_repeat_s: float) -> None:
        self.view, self._key_repeat_s = View(Mirror(job)), key_repeat_s
        self._server, self._attempt, self._board = server, attempt, board
        self._pane = board.query_one(SolutionPane)
        self._explained: int | None = None
        self._has_user_chosen = False
        self._awaited: Choice | None = None  # a choice of a point that is newer than our copy
        self._pane.show_nothing()

    @property
    def job(self) -> Job:
        return self.view.mirror.job

    async def follow(self, on_job: Callable[[Job], object]) -> None:
        """Keep the board up to date, until cancelled."""
        mirror, clock = self.view.mirror, asyncio.get_running_loop().time
        history_due = drawn_at = 0.0
        is_stale, before = True, mirror.job
        if self.job.from_job:
            self._attempt(self._fetch_earlier, "earlier")
        while True:
            start = clock()
            changes = await self._call(Changes, "watch_job", cursor=mirror.cursor, limit=CHANGES_PER_CALL)
            is_stale |= mirror.apply(changes)
            if changes.more and start < drawn_at + FRAME_S:
                continue
            has_changed, is_stale, drawn_at = is_stale, False, start
            if has_changed:
                self.view.update()
                self._take_choice()
                self.show()
            if has_changed or self.job != before:
                on_job(self.job)
                if self.job.status not in ACTIVE or start >= history_due:
                    self._board.show_history(self.view)
                    history_due = start + HISTORY_FRAME_S
            is_settled = self.job.status not in ACTIVE and (has_changed or before.status in ACTIVE)
            if self.view and not changes.more and (self.view.row is None or (is_settled and not self._has_user_chosen)):
                self._attempt(self._select_knee, "choice")
            before, pause = self.job, 0 if changes.more else FRAME_S if self.job.status in ACTIVE else IDLE_FRAME_S
            await asyncio.sleep(max(start + pause - clock(), 0))

    def show(self) -> None:
        self._board.show_points(self.view)
        if self.view.selected_id != self._explained:
            self._explained = self.view.selected_id
            self._attempt(self._explain, "solution")

    def pick(self, row: int) -> None:
        self.view.row, self._has_user_chosen = min(row, len(self.view) - 1) if self.view else None, True
        self._awaited = None
        self.show()

    async def choose(self, rule: dict[str, Any]) -> None:
        """Select the point that the server chooses by this rule, within the view's limits."""
        self._has_user_chosen = True
        self._awaited = await self._choice(whole=True, **rule)
        self.view.select_nearest(self._awaited.point.values)
        self._take_choice()
        self.show()

    def _take_choice(self) -> None:
        if (choice := self._awaited) and self.view.select(choice.point.id):
            self._awaited, self._explained = None, choice.point.id
            self._attempt(partial(self._justify, choice), "solution")  # in place of any that is still on its way

    async def _fetch_earlier(self) -> None:
        with suppress(ToolError):  # it has been deleted
            job = await self._server.call(Job, "get_job", job_id=self.job.from_job)
            page = await self._server.call(FrontPage, "get_front", job_id=job.job_id, spread=EARLIER_POINTS)
            values = np.array([point.values for point in page.points], np.float64)
            self.view.mirror.earlier = Earlier(job, values.reshape(-1, len(job.objectives)))
            self.show()

    async def _select_knee(self) -> None:
        try:
            choice = await self._choice()
        except ToolError:  # nobody asked for it
            if self.view and self.view.row is None:
                self.pick(0)
            return
        self.view.knee_id = choice.point.id
        if self.view.row is None or not self._has_user_chosen:
            if not self.view.select(choice.point.id):
                self.view.select_nearest(choice.point.values)
            self.show()

    async def _choice(self, **rule: Any) -> Choice:
        return await self._call(Choice, "choose", limits=self.view.stated_limits(), **rule)

    async def _justify(self, choice: Choice) -> None:
        self._pane.show(choice.point.id, choice.details, choice.drawing, choice.rule, choice.neighbours)

    async def _explain(self) -> None:
        await asyncio.sleep(self._key_repeat_s)
        if (point_id := self.view.selected_id) is None:
            self._pane.show_nothing()
            return
        try:
            solution = await self._call(Solution, "get_solution", point_id=point_id, whole=True)
        except ToolError:
            return  # a better point has just replaced it, and the selection is about to move
        if point_id == self.view.selected_id:
            self._pane.show(point_id, solution.details, solution.drawing)

    async def _call(self, result: type[T], tool: str, **arguments: Any) -> T:
        return await self._server.call(result, tool, job_id=self.job.job_id, **arguments)
