"""Results and plans as text and as HTML."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from html import escape

from moserve.client.connection import Json

MOST_ROWS = 12
MOST_TABLES = 4
SHOWN_DECIMALS = 9


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    def cells(self) -> list[list[str]]:
        return [[_cell(entry) for entry in row] for row in [self.columns, *self.rows[:MOST_ROWS]]]

    def caption(self) -> str:
        cut = f" (the first {MOST_ROWS} of {len(self.rows):,} rows)" if len(self.rows) > MOST_ROWS else ""
        return printable(self.title) + cut


@dataclass(frozen=True)
class Summary:
    headline: str
    notes: Sequence[str]
    tables: Sequence[Table]

    def text(self) -> str:
        lines = [printable(line) for line in (self.headline, *self.notes)]
        for table in self.tables[:MOST_TABLES]:
            cells = table.cells()
            widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
            lines += ["", table.caption(), *("  ".join(map(str.rjust, row, widths)) for row in cells)]
        return "\n".join(lines)

    def html(self) -> str:
        parts = [_tag("p", _tag("strong", escape(printable(self.headline))))]
        parts += [_tag("p", escape(printable(note))) for note in self.notes]
        for table in self.tables[:MOST_TABLES]:
            header, *rows = table.cells()
            head, body = _row("th", header), "".join(_row("td", row) for row in rows)
            parts += [_tag("p", escape(table.caption())), _tag("table", _tag("thead", head) + _tag("tbody", body))]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'  # a dollar sign starts no formula


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def job_summary(job: Json) -> Summary:
    warnings = [f"Warning: {warning}" for warning in job["warnings"]]
    notes = [*filter(None, map(job.get, ("message", "scope", "summary", "gap_summary"))), *warnings]
    rows = [[point["id"], *point["values"]] for point in job["preview"]]
    title = "Points" if len(rows) == job["point_count"] else f"{len(rows)} points across the front"
    table = Table(title, ["point", *map(label, job["objectives"])], rows)
    return Summary(f"{job['name']} (job {job['job_id']}), {headline(job)}", notes, [table] if rows else [])


def plan_summary(job: Json, point: Json, answer: Json) -> Summary:
    values = "; ".join(f"{label(o)}: {_cell(v)}" for o, v in zip(job["objectives"], point["values"], strict=True))
    notes = [f"Chosen as {answer['rule']}."] if "rule" in answer else []
    notes += [f"Point {offer['point_id']}. {offer['summary']}" for offer in answer.get("neighbours", [])]
    tables = [Table(table["title"], table["columns"], table["rows"]) for table in answer["details"]]
    return Summary(f"Point {point['id']}, {'proven' if point['proven'] else 'unproven'}. {values}", notes, tables)


def headline(job: Json) -> str:
    reason = f" ({job['stop_reason'].replace('_', ' ')})" if job["stop_reason"] else ""
    has_no_front = job["status"] in ("infeasible", "unbounded")
    return job["status"] + reason + ("" if has_no_front else f": {_standing(job)}")


def progress_line(job: Json) -> str:
    if job["phase"] == "compiling":
        return f"{_standing(job)} · compiling the solver, on first use only"
    if not job["kind"]:
        return printable(job["message"] or "Waiting to be read.")
    return f"{_standing(job)} · {job['elapsed_s']:.0f} s · {printable(job['phase'])}"


def label(objective: Json) -> str:
    return f"{objective['name']} ({objective['unit']})" if objective.get("unit") else objective["name"]


def printable(text: str) -> str:
    """The text with whatever a terminal would obey spelt out as an escape."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _standing(job: Json) -> str:
    points = f"{job['point_count']:,} point{'s' * (job['point_count'] != 1)}"
    if job["status"] == "complete":
        return f"{points}, proven"
    if job["gap"] is None or job["gap"] >= 1:
        return f"{points}, no useful gap certified"
    percent = Context(prec=3, rounding=ROUND_CEILING).multiply(Decimal(str(job["gap"])), 100)  # claims no more
    return f"{points}, certified gap {float(percent):g} %"


def _cell(entry: object) -> str:
    if isinstance(entry, bool) or not isinstance(entry, int | float):
        return "" if entry is None else printable(str(entry))
    return f"{round(entry):,}" if abs(entry) >= 1e6 else f"{round(entry, SHOWN_DECIMALS) or 0:,.7g}"


def _row(tag: str, cells: Sequence[str]) -> str:
    return _tag("tr", "".join(_tag(tag, escape(cell)) for cell in cells))


def _tag(name: str, content: str) -> str:
    return f"<{name}>{content}</{name}>"
