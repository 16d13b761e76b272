"""The server's explanations and comparisons, laid out for reading."""

import re
from collections.abc import Iterator, Sequence

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from schemas.explaining import Explanation, Relaxation, Usage
from schemas.jobs import Job, ObjectiveRange
from schemas.problems.base import Cell, Table
from schemas.text import cell, counted, figure, full_figure, percent, printable, signed_figure
from schemas.tools import Comparison
from tui.mirror import Earlier
from tui.terms import in_ui_terms

MOST_ROWS = 300  # of one list: more would take long to lay out, and nobody reads them

_FIGURE = re.compile(r"[-+<> ]*\d[-+\d,.e]*( %)?")


def explanation_report(answer: Explanation, objectives: Sequence[ObjectiveRange]) -> RenderableType:
    return _report([answer.summary], list(_tables(answer, objectives)))


def movement_report(job: Job, earlier: Earlier | None) -> RenderableType:
    sentences = [f"A what-if of job {job.from_job}.", job.summary or "", *(f"Warning: {w}" for w in job.warnings)]
    return _report(sentences, [_ranges([earlier.job, job], ["before", "now"])] if earlier else [])


def comparison_report(comparison: Comparison, jobs: Sequence[Job]) -> RenderableType:
    ids = [job.job_id for job in jobs]
    sentences = [job.summary for job in jobs if job.summary and job.from_job in ids]
    sentences.append(f"Together they have {counted(comparison.pooled_count, 'point')} that neither beats.")
    for job in comparison.jobs:
        figures = f"hypervolume {percent(job.relative_hypervolume)}, epsilon {percent(job.epsilon)}"
        sentences += [
            "",
            f"{job.job_id} ({job.method}): {job.name}",
            f"  holds {percent(job.share)} of them; {figures}",
        ]
    return _report(sentences, [_ranges(jobs, ids)])


def _ranges(jobs: Sequence[Job], titles: list[str]) -> Table:
    spans = [{o.label(): _span(o) for o in job.objectives} for job in jobs]
    labels = dict.fromkeys(label for span in spans for label in span)
    return Table("From best to worst", ["", *titles], [[label, *(s.get(label) for s in spans)] for label in labels])


def _span(objective: ObjectiveRange) -> str:
    ends = [figure(end) for end in (objective.best, objective.worst) if end is not None]
    return " to ".join(dict.fromkeys(ends)) or "no plan"


def _tables(answer: Explanation, objectives: Sequence[ObjectiveRange]) -> Iterator[Table]:
    for number, repair in enumerate(answer.repairs or (), 1):
        yield Table(f"Repair {number}", [], [[step.constraint, _step(step)] for step in repair.relax])
    yield _names("In conflict", answer.conflict)
    yield _names("In every plan", answer.always)
    columns, shares = ["decision", "plans", "where"], answer.sometimes or ()
    yield Table("In some plans", columns, [[s.decision, s.share_in_words(), s.where] for s in shares])
    yield _names("In no plan", answer.never)
    yield Table("Quantities", ["decision", "least", "most"], [[r.decision, r.min, r.max] for r in answer.ranges or ()])
    yield _binding(answer.binding or [], objectives)
    columns, loose = ["constraint", "value", "limit", "room"], answer.slack or ()
    yield Table("Limits with room", columns, [[u.constraint, u.value, u.limit_in_words(), u.slack] for u in loose])
    for sum_ in answer.breakdown or ():
        yield Table(f"Parts of {sum_.objective}", [], [[family, value] for family, value in sum_.parts.items()])
    if answer.point:
        triples = zip(objectives, answer.point.values, answer.changes or (), strict=False)
        rows: list[list[Cell]] = [[o.label(), figure(value), signed_figure(by)] for o, value, by in triples]
        yield Table("That plan", ["objective", "value", "change"], rows)
    yield _names("Added", answer.added)
    yield _names("Removed", answer.removed)
    changed = answer.changed or ()
    yield Table("Changed", ["decision", "before", "after"], [[d.decision, d.before, d.after] for d in changed])


def _binding(tight: list[Usage], objectives: Sequence[ObjectiveRange]) -> Table:
    width = 3 if any(any((usage.gains or {}).values()) for usage in tight) else 2
    rows: list[list[Cell]] = [[u.constraint, u.limit_in_words(), u.gains_in_words(objectives)] for u in tight]
    columns = ["constraint", "limit", "one more unit gains"]
    return Table("Limits that are met exactly", columns[:width], [row[:width] for row in rows])


def _names(title: str, names: list[str] | None) -> Table:
    return Table(title, [], [[name] for name in names or ()])


def _step(relaxation: Relaxation) -> str:
    """With every digit: a rounded limit might not be enough."""
    if relaxation.by is None:
        return "drop it"
    step, limit = f"{relaxation.verb()} its limit by {full_figure(relaxation.by)}", relaxation.new_limit()
    return step if limit is None else f"{step}, to {full_figure(limit)}"


def _report(sentences: Sequence[str], tables: Sequence[Table]) -> RenderableType:
    parts: list[RenderableType] = [Text(in_ui_terms(sentence)) for sentence in sentences]
    for table in (table for table in tables if table.rows):
        parts += [Text(), Text(printable(table.title), "bold"), Padding(_grid(table), (0, 0, 0, 2), expand=False)]
        if len(table.rows) > MOST_ROWS:
            parts.append(Text(f"  and {len(table.rows) - MOST_ROWS:,} more", "dim"))
    return Group(*parts)


def _grid(table: Table) -> RenderableType:
    """Unlike a solution's, these tables hold sentences, and so they wrap."""
    grid, rows = Grid.grid(padding=(0, 2)), [list(map(cell, row)) for row in table.rows[:MOST_ROWS]]
    if len(rows[0]) == 1:
        return Columns([Text(name) for (name,) in rows], padding=(0, 3))
    for k, column in enumerate(zip(*rows, strict=True)):
        grid.add_column(justify="right" if k and all(map(_FIGURE.fullmatch, column)) else "left", overflow="fold")
    if table.columns:
        grid.add_row(*(Text(printable(column)) for column in table.columns), style="dim")
    for row in rows:
        grid.add_row(*map(Text, row))
    return grid
