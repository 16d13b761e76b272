"""The main screen: what the keys do."""

from collections import defaultdict
from collections.abc import Awaitable, Callable
from functools import cached_property, partial
from typing import Any, ClassVar, TypeVar

from textual.binding import Binding
from textual.widgets import Tabs

from schemas.exporting import Export
from schemas.jobs import ACTIVE, Job
from schemas.options import Limit
from schemas.text import counted, duration, printable
from schemas.tools import Comparison, Deletion, Evaluation
from tui import keys
from tui.dialogs.base import Dialog
from tui.dialogs.choosing import ChoiceForm, Rule
from tui.dialogs.explaining import Explainer
from tui.dialogs.forms import ExportForm, LimitsForm, ResumeForm
from tui.dialogs.judging import PlanForm, RivalForm, evaluation_notice
from tui.dialogs.notices import Help, Notice, Report
from tui.dialogs.start import StartForm
from tui.dialogs.what_if import WhatIfForm
from tui.following import Follower
from tui.job_screen import JobScreen
from tui.reports import comparison_report
from tui.widgets.board import Board
from tui.widgets.jobs import Jobs
from tui.widgets.messages import RowPicked, SortRequested
from tui.widgets.parallel import Lines
from tui.widgets.points import PointTable
from tui.widgets.scatter import Scatter

T = TypeVar("T")


class MainScreen(JobScreen):
    BINDINGS: ClassVar = [*keys.ALL_KEYS]

    # Jobs

    def action_new_job(self) -> None:
        self._ask(StartForm(self._server, self._examples), self._adopt)

    def action_cancel_job(self) -> None:
        self._attempt(partial(self._server.call, Job, "cancel_job", job_id=self._current_job.job_id))

    def action_resume_job(self) -> None:
        job = self._current_job

        async def resume(options: dict[str, Any]) -> None:
            await self._adopt(await self._server.call(Job, "resume_job", job_id=job.job_id, wait_s=0, **options))

        self._ask(ResumeForm(job), resume)

    def action_delete_job(self) -> None:
        job = self._current_job
        question = Notice("Delete?", [f"{job.name} and its points will be gone for good."], "Delete", "Keep")
        self._ask(question, lambda _: self._server.call(Deletion, "delete_job", job_id=job.job_id))

    # Deciding

    def action_knee(self) -> None:
        self._attempt(partial(self._current.choose, {}), "choice")

    def action_choose(self) -> None:
        follower = self._current

        async def choose(rule: Rule) -> None:
            await follower.choose(rule)
            follower.view.rule = rule or follower.view.rule

        def refine(rule: Rule | None) -> None:
            if rule and rule["refine_s"]:
                if follower.job.status not in ACTIVE:
                    self._server.own_jobs.add(follower.job.job_id)
                self.notify(f"Searching around the point for {duration(rule['refine_s'])}.")
                self._attempt(partial(follower.choose, rule), "choice")

        self.app.push_screen(ChoiceForm(follower.job, follower.view.rule, choose), refine)

    def action_limits(self) -> None:
        follower = self._current

        async def narrow(limits: list[Limit]) -> None:
            follower.view.limits = limits
            follower.view.update()
            follower.show()

        self._ask(LimitsForm(follower.job.objectives, follower.view.limits), narrow)

    def action_explain(self) -> None:
        view, job = self._current.view, self._current.job
        if view.row is None and job.status != "infeasible":
            self.notify("No point is selected, so there is nothing to explain.")
        else:
            self.app.push_screen(Explainer(self._server, view, self._drafts[job.job_id]))

    def action_pin(self) -> None:
        view = self._current.view
        view.pinned_id = None if view.pinned_id == view.selected_id else view.selected_id
        self._current.show()

    def action_what_if(self) -> None:
        view, job = self._current.view, self._current.job
        point_id = None if view.mirror.targets else view.selected_id
        self._ask(WhatIfForm(self._server, job, point_id, self._drafts[job.job_id]), self._adopt)

    def action_export(self) -> None:
        async def report(export: Export) -> None:
            self.notify(f"Wrote {counted(export.point_count, 'point')} to {printable(export.path)}", markup=False)

        self._ask(ExportForm(self._server, self._current.job, self._current.view.selected_id), report)

    def action_evaluate(self) -> None:
        follower = self._current

        async def evaluate(solution: dict[str, Any]) -> None:
            evaluation = await self._server.call(Evaluation, "evaluate", job_id=follower.job.job_id, solution=solution)
            if evaluation.dominated_by and follower.view.select(evaluation.dominated_by.point_id or 0):
                follower.pick(follower.view.row or 0)
            self.app.push_screen(evaluation_notice(evaluation))

        self._ask(PlanForm(), evaluate)

    def action_compare(self) -> None:
        job = self._current.job

        async def compare(rival: str) -> None:
            comparison = await self._server.call(Comparison, "compare", job_ids=[job.job_id, rival])
            jobs = [await self._server.call(Job, "get_job", job_id=each.job_id) for each in comparison.jobs]
            self.app.push_screen(Report("Comparison", comparison_report(comparison, jobs)))

        others = [other for other in self.query_one(Jobs).jobs.values() if other.job_id != job.job_id]
        if others:
            related = (job.from_job, self._ways_back.get(job.job_id))
            others.sort(key=lambda other: (other.job_id not in related, other.name != job.name))
            self._ask(RivalForm(others), compare)
        else:
            self.notify("There is no other job to compare with.")

    # Looking

    def on_row_picked(self, event: RowPicked) -> None:
        if self.follower:
            self.follower.pick(event.row)

    def on_sort_requested(self, event: SortRequested) -> None:
        if self.follower:
            self.follower.view.sort(event.objective)
            self.follower.show()

    def on_tabs_tab_activated(self, event: Tabs.TabActivated) -> None:
        if not self.has_class(f"page-{(page := str(event.tab.id).removeprefix('to-'))}"):
            self.action_page(page)

    def action_step(self, rows: int) -> None:
        self.query_one(PointTable).action_step(rows)

    def action_sort_next(self) -> None:
        view = self._current.view
        self.post_message(SortRequested((view.sorted_by + 1) % len(view.objectives)))

    def action_sort_reverse(self) -> None:
        self.post_message(SortRequested(self._current.view.sorted_by))

    def action_turn_axis(self, axis: int) -> None:
        self._current.view.turn_axis(axis)
        self._current.show()

    def action_backdrop(self) -> None:
        self._current.view.shows_backdrop ^= True
        self._current.show()

    def action_switch_plot(self) -> None:
        self.query_one(Board).wants_parallel ^= True
        self._current.show()
        self.action_page("front")

    def action_help(self) -> None:
        sections = {"Jobs": keys.JOB_KEYS, "Deciding": keys.DECISION_KEYS, "Looking": keys.VIEW_KEYS}
        for title, pane in (("Scatter plot", Scatter), ("Parallel coordinates", Lines), ("Table", PointTable)):
            sections[f"{title} (or click)"] = list(Binding.make_bindings(pane.BINDINGS))
        others = [Binding("tab", "", "Go to the next pane"), Binding("ctrl+p", "", "Open the command palette")]
        self.app.push_screen(Help(sections | {"General": [*others, *keys.GENERAL_KEYS]}))

    @cached_property
    def _drafts(self) -> defaultdict[str, dict[str, str]]:
        """By job, the conditions as last typed. A why-not often leads to a what-if, and that to another."""
        return defaultdict(dict)

    @property
    def _current(self) -> Follower:
        assert self.follower, "check_action allows no action on a job while none is followed"
        return self.follower

    @property
    def _current_job(self) -> Job:
        assert self.job
        return self.job

    def _ask(self, dialog: Dialog[T], then: Callable[[T], Awaitable[object]]) -> None:
        self.app.push_screen(dialog, lambda answer: None if answer is None else self._attempt(partial(then, answer)))
