"""The lines that say how a job stands, and which point is selected."""

from textual.content import Content
from textual.widgets import Static

from schemas.gaps import amounts_of, gap_of
from schemas.jobs import ACTIVE, Job, JobSummary, Status
from schemas.text import COMPILING, counted, duration, figure, printable
from tui.view import View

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

    def show(self, job: Job) -> None:
        lines = [
            Content.assemble(
                (printable(job.name), "bold"), (f"  {job.kind} · method {job.method} · job {job.job_id}", "dim")
            ),
            Content.assemble(badge(job, job.state()), "  ", " · ".join(_figures(job))),
        ]
        if amounts := amounts_of(job):
            lines.append(Content.styled(printable(amounts), "dim"))
        notes = [job.message, *(f"Warning: {warning}" for warning in job.warnings[:1])]
        lines += [Content.styled(printable(note), "$text-warning") for note in notes if note]
        content = Content("\n").join(lines)
        rows = content.get_height({}, self.size.width) if self.size.width else 0
        self.update(content, layout=not rows or rows != self._rows)  # laying out the screen is slow
        self._rows = rows


class SelectionLine(Static):
    def show(self, view: View) -> None:
        if view.row is None:
            self.update("", layout=False)
            return
        values = (
            Content.assemble((f"  {printable(o.name)} ", "dim"), f"{figure(value)} {printable(o.unit)}".rstrip())
            for o, value in zip(view.objectives, view.values[view.row].tolist(), strict=True)
        )
        self.update(Content.assemble((f"◆ point {view.label(view.row)}", "bold $text-accent"), *values), layout=False)


def _figures(job: Job) -> list[str]:
    if job.phase == "compiling":
        return [COMPILING]
    points, elapsed = counted(job.point_count, "point"), duration(job.elapsed_s)
    if job.status in ACTIVE:
        return [points, gap_of(job), f"{elapsed}, limit {duration(job.time_limit_s)}", job.phase]
    if job.status == "complete":
        return [points, "proven", elapsed]
    return [points, gap_of(job), elapsed]
