"""A table: its header, its rows of data and its columns, with whatever was skipped or guessed on the way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

from moserve.formats.tables.amounts import shown_marks
from moserve.formats.tables.body import Body, on_lines
from moserve.formats.tables.columns import Column, Dialect
from moserve.formats.tables.extent import ROWS, refuse_many_rows
from moserve.formats.tables.filling import fill_columns, fill_merged
from moserve.formats.tables.header import Headed, position_of, positions_of
from moserve.formats.tables.pages import Row
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.summaries.search import Summaries
from moserve.formats.tables.summaries.verdicts import Verdict
from moserve.formats.workbooks.worksheet import Cell, Worksheet
from schemas.errors import InputError, listing, quote
from schemas.limits import MOST_VARIABLES
from schemas.sizes import require_few

FEW_ROWS = 3


@dataclass
class Table:
    title: str  # of its sheet
    header_line: int
    lines: list[int]  # of its rows
    columns: list[Column]
    dialect: Dialect
    warnings: list[str]
    row_names: list[str] = field(default_factory=list)  # where messages are to give them

    @property
    def settings(self) -> Settings:
        return self.dialect.settings

    def column(self, name: str | int, place: str) -> Column:
        """By its header, or by its number from 1."""
        for column in (column for column in self.columns if column.position + 1 == name):
            return column
        return self.columns[position_of(str(name), [column.header for column in self.columns], place)]

    def place(self, row: int, column: Column) -> str:
        return f"{self.row_place(row)}, column {column.position + 1} ({quote(column.header)})"

    def row_place(self, row: int) -> str:
        sheet = f"sheet {quote(self.title)}, " if self.title else ""
        name = f" ({quote(self.row_names[row])})" if self.row_names and self.row_names[row] else ""
        return f"{sheet}{self.numbered(row)}{name}"

    def numbered(self, row: int) -> str:
        return f"{'row' if self.row_names else 'line'} {self.lines[row]}"

    def share_marks(self, picked: Sequence[Column]) -> None:
        """Let the columns' decimal marks settle each other's unclear numbers. A first column's 1.1 may be a code."""
        others = (column for column in self.columns[1:] if column not in picked and column.is_numeric)
        self.dialect.marks = _marks_of(picked or self.columns[1:])
        self.dialect.other_marks = _marks_of(others) if picked and not self.dialect.marks else set()

    def drop(self, rows: Iterable[int]) -> None:
        if dropped := set(rows):
            kept = [i not in dropped for i in range(len(self.lines))]
            self.lines = list(compress(self.lines, kept))
            self.columns = [replace(column, cells=list(compress(column.cells, kept))) for column in self.columns]


def read_table(
    headed: Headed, settings: Settings, wanted: Sequence[str] = (), most_rows: int = MOST_VARIABLES
) -> Table:
    """`wanted` are the columns whose numbers matter, where that is known."""
    refuse_many_rows(headed, settings, wanted, most_rows)
    page, body = headed.page, Body(headed, settings, wanted)
    dialect, warnings = Dialect(settings, page.delimiter), body.warnings
    warnings += fill_merged(body.rows, page.sheet.merged)
    lines = [line for line, _ in body.rows]
    table = Table(page.sheet.title, headed.line, lines, _columns(body.header, body.rows, dialect), dialect, warnings)
    picked = [table.columns[k] for name in wanted for k in positions_of(name, [c.header for c in table.columns])]
    table.share_marks(picked)
    body.rows.clear()  # the columns hold their cells now
    _drop_summaries(table, body)
    require_few(len(table.lines), ROWS, most_rows)
    filled = [table.column(name, "fill") for name in settings.options.fill]
    table.columns = fill_columns(table.columns, filled, warnings)
    warnings += _layout_warnings(table, page.sheet, picked)
    return table


def summary_columns(table: Table) -> dict[Verdict, list[int]]:
    """Of a matrix, by their positions among the columns after the first."""
    columns = table.columns[1:]
    rows = [[column.header for column in columns], *zip(*(column.cells for column in columns), strict=True)]
    return Summaries([Column("", 0, list(row), table.dialect) for row in rows]).verdicts()


def _layout_warnings(table: Table, sheet: Worksheet, picked: list[Column]) -> Iterator[str]:
    """Of what differs from how a spreadsheet program shows it."""
    yield from sheet.warnings
    if lines := [line for line in table.lines if line - 1 in sheet.hidden_rows]:
        leave_out = table.settings.skipping(lines)
        yield f"The hidden {on_lines(lines)} counted like the others. To leave rows out, give {leave_out}."
    if hidden := [quote(each.header) for each in picked or table.columns if each.position in sheet.hidden_columns]:
        yield f"Hidden columns were read like the others: {listing(hidden)}."
    if shares := [quote(column.header) for column in picked if column.position in sheet.percent_columns]:
        yield f"A percentage in {listing(shares)} counts as a share, also for limits: 12 % is 0.12."


def _marks_of(columns: Iterable[Column]) -> set[str]:
    return shown_marks(amount for column in columns for amount in column.amounts.values())


def _columns(header: list[str], rows: list[Row], dialect: Dialect) -> list[Column]:
    """Those with a header or a cell."""
    width, used = len(header), {k for k, label in enumerate(header) if label}
    if len(used) < width:
        used.update(k for _, row in rows for k, cell in enumerate(row) if cell != "")
    return [Column(header[k], k, _cells(rows, k), dialect) for k in sorted(used)]


def _cells(rows: list[Row], position: int) -> list[Cell]:
    return [row[position] if position < len(row) else "" for _, row in rows]


def _drop_summaries(table: Table, body: Body) -> None:
    settings, lines = table.settings, table.lines
    set_apart, included = (
        {i for i, line in enumerate(lines) if line in chosen} if chosen else set()
        for chosen in (body.set_apart, set(settings.options.include))
    )
    skipped = [replace(column, cells=_cells(body.skipped, column.position)) for column in table.columns]
    found = (summaries := Summaries(table.columns, set_apart, included, skipped)).verdicts()

    def named(verdict: Verdict) -> tuple[list[int], str]:
        labels = dict.fromkeys(quote(summaries.label_at(i)) for i in found[verdict][:3])
        return (at := [lines[i] for i in found[verdict]]), f"{on_lines(at)} ({listing(labels)})"

    if found[Verdict.DOUBTFUL]:
        at, place = named(Verdict.DOUBTFUL)
        raise InputError(f"{place} may hold data, or a summary of other rows. {settings.choice_of_rows(at)}")
    if found[Verdict.SUMMARY]:
        table.warnings.append(f"The totals or other summaries on {named(Verdict.SUMMARY)[1]} were left out.")
    if found[Verdict.SUSPECT]:
        at, place = named(Verdict.SUSPECT)
        table.warnings.append(
            f"The rows on {place} were read as data. If they sum up others, give {settings.skipping(at)}."
        )
    _check_ending(table, found[Verdict.SUMMARY], set_apart, included)
    table.drop(found[Verdict.SUMMARY])


def _check_ending(table: Table, summaries: list[int], set_apart: set[int], included: set[int]) -> None:
    """A few rows below the totals, or below the only gap, are often limits and targets."""
    if summaries and summaries[0] == 0:  # they head their groups
        return
    start = summaries[-1] + 1 if summaries else max(set_apart) if len(set_apart) == 1 else 0
    lines = [table.lines[i] for i in range(start, len(table.lines)) if i not in included] if start else []
    if lines and summaries and start > len(summaries):
        fault = f"{on_lines(lines)} may hold data, or something else, since the totals come before"
        raise InputError(f"{fault}. {table.settings.choice_of_rows(lines)}")
    if 0 < len(lines) <= FEW_ROWS < start and not summaries:
        skip = table.settings.skipping(lines)
        table.warnings.append(
            f"The rows set apart on {on_lines(lines)} were read as data. If they are not, give {skip}."
        )
