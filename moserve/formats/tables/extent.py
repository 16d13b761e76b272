"""Refusing a table of too many rows, long before they could be read."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import msgspec

from moserve.formats.tables.amounts import amount_of
from moserve.formats.tables.body import Body
from moserve.formats.tables.header import Headed
from moserve.formats.tables.pages import Row, Stretch, filled_count, last_line_of, within
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.summaries.labels import summary_label
from moserve.formats.tables.summaries.search import LABEL_WITHIN
from moserve.formats.workbooks.worksheet import Cell
from schemas.errors import InputError
from schemas.sizes import require_few

ROWS = "rows in the table"
MOST_SAMPLED = 12  # stretches with empty rows, after which another table may start
LEEWAY = 2  # for the share of rows that are no data, and for the filled rows of any kind that are still read
TOTAL_RATIO = 1000  # a last row so much larger than the others may be their sum


def refuse_many_rows(headed: Headed, settings: Settings, wanted: Sequence[str], most: int) -> None:
    """The filled rows are counted, and a sample tells how many may be notes, totals or another table's.

    Where that leaves a doubt, the table is read, and its rows are counted then.
    """
    last = min(headed.page.height, last_line_of(settings.options.cells) or headed.page.height)
    if last - headed.line <= most:
        return
    sample, unseen = _sample(headed, last, (LEEWAY + 1) * most)
    seen = sum(bool(filled_count(row)) for _, row in sample)
    if seen + unseen <= most:
        return
    skipped = settings.options.skip
    if all(isinstance(line, int) for line in skipped):  # a name may stand in any number of rows
        data = _data_count(headed, sample, settings, wanted)
        require_few(data + unseen - LEEWAY * unseen * (seen - data) // max(seen, 1) - len(skipped), ROWS, most)
    require_few((seen + unseen) // LEEWAY, ROWS, most)


def _sample(headed: Headed, last_line: int, enough: int) -> tuple[list[Row], int]:
    """The rows at the start, around gaps and at the end, and the count of the other filled ones."""
    chosen: list[Stretch] = []
    end, count = deque[Stretch](maxlen=2), 0
    for stretch in headed.page.stretches():
        if stretch.lines.start > last_line or count > enough:
            break
        if stretch.lines.stop > headed.line + 1:
            count += stretch.filled
            follows_gap = bool(end) and end[-1].has_gaps
            if len(chosen) < 2 or ((stretch.has_gaps or follows_gap) and len(chosen) < MOST_SAMPLED):
                chosen.append(stretch)
            end.append(stretch)
    chosen += [stretch for stretch in end if stretch not in chosen]
    rows = [row for stretch in chosen for row in stretch.rows() if headed.line < row[0] <= last_line]
    return rows, count - sum(stretch.filled for stretch in chosen)


def _data_count(headed: Headed, sample: list[Row], settings: Settings, wanted: Sequence[str]) -> int:
    cells, page = settings.options.cells, replace(headed.page, rows=iter(sample))
    part = replace(headed, header=list(headed.header), below=within(page, cells) if cells else page.rows)
    try:
        body = Body(part, replace(settings, options=msgspec.structs.replace(settings.options, skip=[])), wanted)
    except InputError:  # at a row that is to be skipped, perhaps
        return 0
    rows = [row for _, row in body.rows if not any(map(_is_summary_label, row[:LABEL_WITHIN]))]
    return len(rows) - (len(rows) > 1 and _may_sum_up(rows[-1], rows[:-1]))


def _is_summary_label(cell: Cell) -> bool:
    return isinstance(cell, str) and summary_label(cell) is not None


def _may_sum_up(last: list[Cell], others: list[list[Cell]]) -> bool:
    columns = ((cell, (row[k] for row in others if k < len(row))) for k, cell in enumerate(last))
    return last[0] == "" or any(_size(cell) > TOTAL_RATIO * max(map(_size, own), default=0) for cell, own in columns)


def _size(cell: Cell) -> float:
    if isinstance(cell, float):
        return abs(cell)
    return max(map(abs, amount.values.values())) if (amount := amount_of(cell)) else 0
