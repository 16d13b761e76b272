"""What a plan's picture shows. A table's shape chooses its chart, so a model's own tables get one too."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from moserve.exports.result import Plan
from schemas.clock_times import clock_minutes
from schemas.columns import text_rows
from schemas.numbers import Number
from schemas.problems.base import Cell, Drawing, Table
from schemas.text import cell
from solvers.modelling.showing import pivoted

MOST_CHARTS, MOST_ROWS, MOST_SERIES, MOST_TEXT_COLUMNS = 4, 30, 4, 8
LOADS, CEILINGS = ("load", "expected load", "used", "value"), ("max", "capacity", "limit")
SUMMARIES = ("objective", "scenario", "measure")  # a table with such a first column explains a plan, and is not it
STAYS = ("stop", "arrival", "start", "leave")  # the columns of a driver's sheet that tell when it is where


@dataclass(frozen=True)
class RouteMap:
    title: str
    drawing: Drawing


@dataclass(frozen=True)
class Grid:
    title: str
    table: Table
    across: str | None  # what the columns of a pivot table stand for; any other table is shown without colours


class Span(NamedTuple):
    name: str
    start: Number
    end: Number


@dataclass(frozen=True)
class Lanes:
    title: str
    lanes: dict[str, list[Span]]
    scale: str | None  # "clock" for minutes, "number", or None if the spans only give an order


class Load(NamedTuple):
    name: str
    amount: Number
    limit: Number
    is_floor: bool


@dataclass(frozen=True)
class Loads:
    title: str
    loads: list[Load]


@dataclass(frozen=True)
class Bars:
    title: str
    names: list[str]
    series: list[tuple[str, list[Cell]]]


Chart = RouteMap | Grid | Lanes | Loads | Bars


def charts_of(plan: Plan) -> list[Chart]:
    days = [] if plan.judge.has_plans else _drivers_days(plan.tables)
    if plan.drawing:
        return [RouteMap("Routes", plan.drawing), *days]
    if days:
        return days
    listed = plan.judge.plan(plan.solution, may_pivot=False) if plan.judge.has_plans else plan.tables
    charts = (
        _chart(table) if table == unpivoted else Grid(table.title, table, unpivoted.columns[1])
        for table, unpivoted in zip(plan.tables, listed, strict=True)
        if table.rows and len(table.columns) > 1
    )
    return list(filter(None, charts))[:MOST_CHARTS]


def table_grids(plan: Plan) -> Sequence[Chart]:
    """For a plan that has no chart: the start of its tables, as they stand."""
    starts = (
        (table, Table("", table.columns[:MOST_TEXT_COLUMNS], [r[:MOST_TEXT_COLUMNS] for r in table.rows[:MOST_ROWS]]))
        for table in plan.tables
        if table.rows and table.columns
    )
    return [Grid(_title(table, len(start.rows), "first"), start, None) for table, start in starts][:MOST_CHARTS]


def _chart(table: Table) -> Chart | None:
    if table.columns[0] in SUMMARIES:
        names, values, *_ = zip(*table.rows, strict=True)
        return _loads(Table(table.title, ["", *map(str, names)], [["expected load", *values]]))
    return _timeline(table) or _loads(table) or _grid(table) or _groups(table) or _bars(table)


def _drivers_days(tables: list[Table]) -> list[Chart]:
    """One timeline for all the drivers' sheets, if there are any, with a span for each stay."""
    sheets = [table for table in tables if set(STAYS) <= set(table.columns)]
    lanes: dict[str, list[Span]] = {}
    for sheet in sheets[:MOST_ROWS]:
        for stop, *moments in map(itemgetter(*map(sheet.columns.index, STAYS)), sheet.rows):
            times = [time for time in map(_time, moments) if time is not None][-2:]  # the return has only an arrival
            lanes.setdefault(sheet.title, []).append(Span(stop, times[0], times[-1]))
    if not sheets:
        return []
    title = "Times at the stops" + f": the {len(lanes)} first of {len(sheets):,} routes" * (len(lanes) < len(sheets))
    departure = sheets[0].rows[0][sheets[0].columns.index("start")]
    return [Lanes(title, lanes, "clock" if isinstance(departure, str) else "number")]


def _timeline(table: Table) -> Lanes | None:
    """Columns `start` and `end`. The first other column makes the lanes, and the next names the spans."""
    starts, ends = _column(table, ["start"]), _column(table, ["end", "finish"])
    others = [k for k in range(len(table.columns)) if k not in (starts, ends)]
    if starts is None or ends is None or not others:
        return None
    lanes: dict[str, list[Span]] = {}
    for row, texts in zip(table.rows, text_rows(table), strict=True):
        if (start := _time(row[starts])) is None or (end := _time(row[ends])) is None:
            return None
        name = row[others[1]] if len(others) > 1 else None
        lanes.setdefault(texts[others[0]], []).append(Span(name if isinstance(name, str) else "", start, end))
    return _lanes(table, lanes, "clock" if isinstance(table.rows[0][starts], str) else "number")


def _loads(table: Table) -> Loads | None:
    """A column of amounts and one of limits. Only a positive limit can be filled to some share."""
    amounts, ceilings, floors = _column(table, LOADS), _column(table, CEILINGS), _column(table, ["min"])
    if not amounts or not ceilings:
        return None
    loads = []
    for row, texts in zip(table.rows, text_rows(table), strict=True):
        is_floor = row[ceilings] is None
        amount, limit = row[amounts], row[floors] if is_floor and floors else row[ceilings]
        if isinstance(amount, int | float) and isinstance(limit, int | float) and limit > 0 <= amount:
            loads.append(Load(_named(table, texts[0]), amount, limit, is_floor))
    which = "tightest" if len(loads) > MOST_ROWS else "positive limits"
    if len(loads) > MOST_ROWS:
        loads = sorted(loads, key=lambda load: abs(load.amount / load.limit - 1))[:MOST_ROWS]
    return Loads(_title(table, len(loads), which), loads) if loads else None


def _grid(table: Table) -> Grid | None:
    """Three columns, of which the first two repeat themselves but tell the rows apart together."""
    if len(table.columns) != 3 or len({(row[0], row[1]) for row in table.rows}) < len(table.rows):
        return None
    is_sparse = any(len({row[k] for row in table.rows}) == len(table.rows) for k in range(2))
    return None if is_sparse or (grid := pivoted(table, [])) is table else Grid(table.title, grid, table.columns[1])


def _groups(table: Table) -> Lanes | None:
    """Names in the second column, under the first's repeated entries or with no number beside them."""
    has_numbers = any(isinstance(each, int | float) for row in table.rows for each in row[2:])
    is_keyed = len({row[0] for row in table.rows}) == len(table.rows)
    if (has_numbers and is_keyed) or not all(isinstance(row[1], str) for row in table.rows):
        return None
    lanes: dict[str, list[Span]] = {}
    for lane, name, *_ in text_rows(table):
        spans = lanes.setdefault(lane, [])
        spans.append(Span(name, len(spans), len(spans) + 1))
    return _lanes(table, lanes, None)


def _bars(table: Table) -> Bars | None:
    """The first columns of text name the rows, and each later column of numbers is a series."""
    columns = list(zip(*table.rows, strict=True))
    is_text = [any(isinstance(each, str) for each in column) for column in columns] + [False]
    first = is_text.index(True) if any(is_text[:2]) else 0
    after = is_text.index(False, first + 1)
    numeric = [k for k in range(after, len(columns)) if not is_text[k] and any(columns[k])]
    series = [k for k in numeric if table.columns.count(table.columns[k]) == 1][:MOST_SERIES]
    if not series:
        return None
    sizes = [abs(each or 0) for each in columns[series[0]]]
    kept = sorted(sorted(range(len(sizes)), key=lambda i: -sizes[i])[:MOST_ROWS])
    names = [" → ".join(cell(each) for each in table.rows[i][first:after][:2]) for i in kept]
    values = [(table.columns[k], [columns[k][i] for i in kept]) for k in series]
    return Bars(_title(table, len(kept), "largest"), [_named(table, name) for name in names], values)


def _lanes(table: Table, lanes: dict[str, list[Span]], scale: str | None) -> Lanes:
    kept = {_named(table, name): spans for name, spans in list(lanes.items())[:MOST_ROWS]}
    return Lanes(_title(table, sum(map(len, kept.values())), "first"), kept, scale)


def _column(table: Table, names: Sequence[str]) -> int | None:
    headings = [heading.lower() for heading in table.columns]
    return next((headings.index(name) for name in names if name in headings), None)


def _time(content: Cell) -> Number | None:
    return clock_minutes(content) if isinstance(content, str) else content


def _named(table: Table, name: str) -> str:
    """A bare number needs its column's heading."""
    return f"{table.columns[0]} {name}" if name.isdigit() else name


def _title(table: Table, shown: int, which: str) -> str:
    return table.title if shown == len(table.rows) else f"{table.title}: the {shown:,} {which} of {len(table.rows):,}"
