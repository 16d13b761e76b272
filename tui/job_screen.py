"""The job list beside the followed job, both kept up to date."""

import asyncio
from functools import partial

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import OptionList, Tab, Tabs

from moserve.client import ToolError
from schemas.jobs import ACTIVE, Job
from schemas.tools import Description, JobList, Named
from tui import keys
from tui.dialogs.notices import Notice
from tui.following import FRAME_S, Attempt, Follower
from tui.server import Server
from tui.terms import in_ui_terms
from tui.widgets.board import Board
from tui.widgets.examples import Examples, Welcome
from tui.widgets.footer import KeyFooter
from tui.widgets.jobs import Jobs
from tui.widgets.status import StatusBar

LIST_INTERVAL_S = 0.5
LISTED_JOBS = 200


class JobScreen(Screen[None]):
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (32, "-tall")]  # noqa: RUF012

    def __init__(self, server: Server, attempt: Attempt, subject: str | None, key_repeat_s: float) -> None:
        super().__init__(classes="page-front")
        self._key_repeat_s = key_repeat_s
        self.follower: Follower | None = None
        self.job: Job | None = None  # the followed one, which has a follower once it has read its problem
        self._server, self._attempt, self._subject = server, attempt, subject
        self._followed_id: str | None = None
        self._examples: list[Named] = []
        self._abilities: set[str] = set()
        self._ways_back: dict[str, str] = {}  # by job, the what-if from which the user went to it

    def compose(self) -> ComposeResult:
        yield Welcome()
        with Vertical(id="work"):
            yield StatusBar()
            tabs = Tabs(
                *(Tab(f"{n} {title}", id=f"to-{page}") for n, (page, title) in enumerate(keys.PAGES.items(), 1))
            )
            tabs.can_focus = False
            yield tabs
            yield Horizontal(Jobs(), Board())
        yield KeyFooter(compact=True)

    def on_mount(self) -> None:
        self.connect()

    def connect(self) -> None:
        self._followed_id, followed_id = None, self._followed_id
        self._subject, subject = None, self._subject or followed_id
        self._attempt(partial(self._keep_listing, subject), "list")

    def own_active_jobs(self) -> int:
        """A job too new to be listed counts as active."""
        listed = self.query_one(Jobs).jobs
        return sum(job_id not in listed or listed[job_id].status in ACTIVE for job_id in self._server.own_jobs)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action in self._abilities or action not in keys.REQUIREMENTS

    def action_page(self, page: str) -> None:
        """A small terminal shows one page at a time. A large one shows them all, and this only moves the focus."""
        for other in keys.PAGES:
            self.set_class(other == page, f"page-{other}")
        self.query_one(Tabs).active = f"to-{page}"
        if page == "front":
            self.query_one(Board).focus_plot()
        else:
            pane = {"points": "PointTable", "solution": "SolutionPane", "jobs": "Jobs"}.get(page)
            self.set_focus(self.query_one(pane) if pane else None)

    def action_switch_job(self) -> None:
        """Go from a what-if to the job that it was asked of, or back again."""
        assert self.follower
        job, is_back = self.follower.job, self.follower.job.job_id in self._ways_back
        other = self._ways_back.pop(job.job_id, job.from_job)

        async def switch() -> None:
            try:
                found = await self._server.call(Job, "get_job", job_id=other)
            except ToolError:
                self.notify(f"Job {other} has been deleted.")
                self._update_abilities()
                return
            if not is_back:
                self._ways_back[found.job_id] = job.job_id
            self._follow(found.job_id)

        if other:
            self._attempt(switch)

    async def _keep_listing(self, subject: str | None) -> None:
        self._examples = (await self._server.call(Description, "describe")).examples or []
        self.query_one(Examples).show(self._examples)
        if subject:
            try:
                await self._open(subject)
            except ToolError as error:
                lines = in_ui_terms(str(error)).split("\n")
                self.app.push_screen(Notice("That is neither a job nor a problem", lines))
        while True:
            await self._list_jobs()
            await asyncio.sleep(LIST_INTERVAL_S)

    async def _list_jobs(self) -> None:
        known = set(self._server.own_jobs)
        listing = await self._server.call(JobList, "list_jobs", limit=LISTED_JOBS)
        self._server.own_jobs -= known - {job.job_id for job in listing.jobs if job.status in ACTIVE}
        if self._followed_id is None and listing.jobs:
            self._follow(listing.jobs[0].job_id)
        self.query_one(Jobs).show(listing, self._followed_id)
        if self._followed_id is None and not self.has_class("-welcome"):
            self.remove_class("-working").add_class("-welcome").query_one(Examples).focus()

    async def _open(self, subject: str) -> None:
        try:
            self._follow((await self._server.call(Job, "get_job", job_id=subject)).job_id)
        except ToolError:
            await self._solve(subject)

    async def _solve(self, path: str) -> None:
        await self._adopt(await self._server.call(Job, "solve", path=path, wait_s=0))

    async def _adopt(self, job: Job) -> None:
        """Follow a job that this server has just started."""
        self._server.own_jobs.add(job.job_id)
        self._follow(job.job_id)
        self.action_page("front")
        await self._list_jobs()

    def _follow(self, job_id: str) -> None:
        if job_id != self._followed_id:
            self._followed_id = job_id
            self._attempt(partial(self._keep_following, job_id), "follow")
        if not self.has_class("-working"):
            self.remove_class("-welcome").add_class("-working").action_page("front")

    async def _keep_following(self, job_id: str) -> None:
        try:
            job = await self._server.call(Job, "get_job", job_id=job_id)
            for group in ("choice", "solution", "earlier"):
                self.workers.cancel_group(self, group)
            job = await self._once_read(job)
            self.follower = Follower(self._server, self._attempt, self.query_one(Board), job, self._key_repeat_s)
            await self.follower.follow(self._show_job)
        except ToolError:  # it has been deleted
            self._followed_id = self.follower = self.job = None
            self._update_abilities()

    async def _once_read(self, job: Job) -> Job:
        """Until it has read its problem, a job has no objectives to draw."""
        while not job.objectives:
            self.follower, self.query_one(Board).visible = None, False
            self._show_job(job)
            await asyncio.sleep(FRAME_S)
            job = await self._server.call(Job, "get_job", job_id=job.job_id)
        self.job, self.query_one(Board).visible = job, True
        return job

    def _show_job(self, job: Job) -> None:
        self.job = job
        self.query_one(StatusBar).show(job)
        self._update_abilities()

    def _update_abilities(self) -> None:
        abilities = {action for action, holds in keys.REQUIREMENTS.items() if self.job and holds(self.job)}
        if self._followed_id in self._ways_back and self.follower:
            abilities.add("switch_job")
        if abilities != self._abilities:
            self._abilities = abilities
            self.refresh_bindings()

    @on(OptionList.OptionHighlighted, "Jobs")
    def _follow_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self._follow(str(event.option_id))

    @on(OptionList.OptionSelected, "Jobs")
    def _show_front(self) -> None:
        self.action_page("front")

    @on(OptionList.OptionSelected, "Examples")
    def _solve_example(self, event: OptionList.OptionSelected) -> None:
        self._attempt(partial(self._solve, str(event.option_id)))
