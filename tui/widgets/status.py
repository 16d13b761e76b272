"""The lines that say how a job stands, and which point is selected."""

import textwrap

from textual.content import Content
from textual.widgets import Static

from schemas.gaps import amounts_of, gap_of
from schemas.jobs import ACTIVE, Job, JobSummary, Status
from schemas.text import COMPILING, amount, counted, duration, printable
from tui.terms import in_ui_terms
from tui.view import View

SHORTEST_NAME = 30
SUMMARY_ROWS = 3
MORE = " … (press a for all)"

BADGES: dict[Status, tuple[str, str]] = {
    "queued": ("…", "$text-muted"),
    "running": ("▶", "$text-primary"),
    "complete": ("✓", "$text-success"),
    "stopped": ("■", "$text-warning"),
    "infeasible": ("∅", "$text-error"),
    "unbounded": ("∞", "$text-error"),
    "failed": ("✗", "$text-error"),
}


def badge(job: JobSummary, words: str) -> Content:
    sign, colour = BADGES[job.status]
    return Content.styled(f"{sign} {words}", f"bold {colour}")


class StatusBar(Static):
    _rows = 0
    _job: Job | None = None

    def on_resize(self) -> None:
        if self._job:
            self.show(self._job)

    def show(self, job: Job) -> None:
        self._job = job
        figures = [f"goal {job.goal}"] * (job.goal != "front") + _figures(job)
        lines = [self._heading(job), Content.assemble(badge(job, job.state()), "  ", " · ".join(figures))]
        facts = job.scope, amounts_of(job), _level(job)
        lines += [Content.styled(printable(fact), "dim") for fact in facts if fact]
        if job.summary:
            lines.append(self._shortened(printable(job.summary)))
        notes = [job.message, *(f"Warning: {warning}" for warning in job.warnings[:1])]
        lines += [Content.styled(in_ui_terms(note), "$text-warning") for note in notes if note]
        content = Content("\n").join(lines)
        rows = content.get_height({}, self.size.width) if self.size.width else 0
        self.update(content, layout=not rows or rows != self._rows)  # laying out the screen is slow
        self._rows = rows

    def _heading(self, job: Job) -> Content:
        """Where there is little room, the kind and the method give way to the name."""
        name = Content.styled(printable(job.name), "bold")
        identity = f"job {job.job_id}" + (f" · what-if of {job.from_job}" if job.from_job else "")
        facts = f"  {job.kind} · method {job.method} · {identity}"
        if not job.kind or min(name.cell_length, SHORTEST_NAME) + len(facts) > self.size.width:
            facts = f"  {identity}"
        name = name.truncate(max(self.size.width - len(facts), SHORTEST_NAME), ellipsis=True)
        return name + Content.styled(facts, "dim")

    def _shortened(self, summary: str) -> Content:
        lines = textwrap.wrap(summary, max(self.size.width, 2 * len(MORE)), max_lines=SUMMARY_ROWS, placeholder=MORE)
        return Content("\n".join(lines))


class SelectionLine(Static):
    def show(self, view: View) -> None:
        if view.row is None:
            self.update("", layout=False)
            return
        values = (
            Content.assemble((f"  {printable(o.name)} ", "dim"), printable(amount(value, o.unit)))
            for o, value in zip(view.objectives, view.values[view.row].tolist(), strict=True)
        )
        self.update(Content.assemble((f"◆ point {view.label(view.row)}", "bold $text-accent"), *values), layout=False)


def _figures(job: Job) -> list[str]:
    if job.phase == "compiling":
        return [counted(job.point_count, "point"), COMPILING]
    points, elapsed = counted(job.point_count, "point"), duration(job.elapsed_s)
    if job.status in ACTIVE:
        return [points, _certificate(job), f"{elapsed}, limit {duration(job.time_limit_s)}", job.phase]
    if job.status == "infeasible":
        return [elapsed, "press a for the least that must give"]
    if job.status == "unbounded":
        return [elapsed]
    if job.status == "complete":
        return [points, "proven", elapsed]
    return [points, _certificate(job), elapsed]


def _certificate(job: Job) -> str:
    """The goal priorities has levels, and no gap."""
    if job.goal != "priorities":
        return gap_of(job)
    return f"level {job.level.number} of {len(job.objectives)}" if job.level else "not proven"


def _level(job: Job) -> str | None:
    if (level := job.level) is None:
        return None
    (objective,) = (objective for objective in job.objectives if objective.name == level.objective)
    best = "no plan yet" if objective.best is None else f"the plan has {amount(objective.best, objective.unit)}"
    bound = "there is no bound yet" if level.bound is None else f"the bound is {amount(level.bound, objective.unit)}"
    return f"Level {level.number} ({objective.name}): {best}, and {bound}."
