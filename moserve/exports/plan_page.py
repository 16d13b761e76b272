"""One plan as a page to print. It has no script, and needs no other file."""

import base64
import html
import io
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import BinaryIO

from moserve.exports.charts import Grid, charts_of
from moserve.exports.figure import save_plan
from moserve.exports.result import Plan, facts_of
from schemas.columns import columns_of, text_rows
from schemas.problems.base import Table
from schemas.text import amount, printable

UPRIGHT_LETTERS, SIDEWAYS_LETTERS = 100, 145  # that fit across a printed page
PADDING_LETTERS, WRAPPED_LETTERS = 3, 30


def write_plan_html(plan: Plan, file: BinaryIO) -> None:
    job = plan.job
    tables = [(table, text_rows(table)) for table in plan.tables]
    is_wide = any(sum(_widths(table, texts)) > UPRIGHT_LETTERS for table, texts in tables)
    values = (
        f"<div><dt>{_escaped(objective.name)}</dt><dd>{_escaped(amount(value, objective.unit))}</dd></div>"
        for objective, value in zip(job.objectives, plan.point.values, strict=True)
    )
    page = Template(Path(__file__).with_name("plan.html").read_text(encoding="utf-8")).substitute(
        name=_escaped(job.name),
        orientation="landscape" if is_wide else "portrait",
        standing=_escaped(plan.standing()),
        values="".join(values),
        picture=_picture(plan),
        sections="\n".join(line for table, texts in tables for line in _section(table, texts)),
        notes="".join(f"<p>{heading}: {_escaped(text)}</p>" for heading, text in facts_of(job)),
    )
    file.write(page.encode())


def _picture(plan: Plan) -> str:
    """A grid would only repeat its table."""
    if not (charts := [chart for chart in charts_of(plan) if not isinstance(chart, Grid)]):
        return ""
    save_plan(charts, None, picture := io.BytesIO(), "svg")
    titles, content = ", ".join(chart.title for chart in charts), base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{_escaped(titles)}" src="data:image/svg+xml;base64,{content}">'


def _section(table: Table, texts: list[list[str]]) -> Iterator[str]:
    yield f"<section><h2>{_escaped(table.title)}</h2>"
    if table.rows:
        widths = _widths(table, texts)
        looks = [
            ' class="number"' if column.is_numeric else ' class="long"' if width > WRAPPED_LETTERS else ""
            for column, width in zip(columns_of(table), widths, strict=True)
        ]
        for part in _parts(widths):
            yield f"<table><thead>{_row('th', table.columns, looks, part)}</thead><tbody>"
            yield from (_row("td", row, looks, part) for row in texts)
            yield "</tbody></table>"
    else:
        yield "<p>None.</p>"
    yield "</section>"


def _row(tag: str, texts: list[str], looks: list[str], part: list[int]) -> str:
    return f"<tr>{''.join(f'<{tag}{looks[k]}>{_escaped(texts[k])}</{tag}>' for k in part)}</tr>"


def _widths(table: Table, texts: list[list[str]]) -> list[int]:
    columns = zip(table.columns, *texts, strict=True)
    return [min(max(map(len, column)), WRAPPED_LETTERS) + PADDING_LETTERS for column in columns]


def _parts(widths: list[int]) -> list[list[int]]:
    """The columns of each piece of a table that is wider than the paper. Every piece repeats the first."""
    parts = [[0]] if widths else []
    for k in range(1, len(widths)):
        if sum(widths[j] for j in parts[-1]) + widths[k] > SIDEWAYS_LETTERS:
            parts.append([0])
        parts[-1].append(k)
    return parts


def _escaped(text: str) -> str:
    return html.escape(printable(text))
