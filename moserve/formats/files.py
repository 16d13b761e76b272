"""The formats of problem files, and telling which one a file has."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from moserve.failures import failures_as_refusals
from moserve.formats import graphs, instances, routing
from moserve.formats.json_problem import read_json
from moserve.formats.models import looks_like_model, read_model
from moserve.formats.programs.lp.reader import looks_like_lp, read_lp
from moserve.formats.programs.mps.reader import looks_like_mps, read_mps
from moserve.formats.programs.vlp import looks_like_vlp, read_vlp
from moserve.formats.reading import Format, Reading
from moserve.formats.tables.pages import looks_like_table
from moserve.formats.tables.problems import BareTable, read_table_problem
from moserve.formats.text import decode_text, read_bytes
from moserve.formats.workbooks import Workbook, is_workbook
from schemas.errors import InputError, listing, unknown
from schemas.json_text import looks_like_json

FORMATS = {
    "json": Format("A problem object, as describe shows for each kind.", looks_like_json, read_json),
    "vlp": Format("Bensolve's linear programs. The goal supported gives their corners.", looks_like_vlp, read_vlp),
    "model": Format("The text of a model. Its tables are found beside it.", looks_like_model, read_model),
    "mps": Format("MPS or MOP, free or fixed. Every N row is an objective.", looks_like_mps, read_mps),
    "lp": Format("LP of Gurobi, CPLEX (multi-objectives too) or lp_solve.", looks_like_lp, read_lp),
    **graphs.FORMATS,
    **routing.FORMATS,
    "kirlik": Format("Kirlik and Sayın's instances.", instances.looks_like_kirlik, instances.read_kirlik),
    "voptlib": Format("vOptLib's knapsacks.", instances.looks_like_voptlib, instances.read_voptlib),
    "orlib": Format(
        "OR-Library's knapsacks. set.instance picks one.", instances.looks_like_orlib, instances.read_orlib
    ),
    "csv": Format(
        "A CSV or .xlsx table with a row for each item (knapsack), pair (assignment) or arc (path), or a matrix for "
        'each objective. set gives kind, objectives [{"name", "sense"}] and constraints [{"name", "max"}], whose '
        "names pick the columns; and if need be key, sheet, cells, skip, include, fill, empty, decimal or spelling. "
        "Or a row for each stop (name, lat, lon, demand, ready, due, service), with kind vrptw or orienteering and "
        "fields such as fleet and speed_kmh in set.",
        looks_like_table,
        read_table_problem,
    ),
}
FORMAT_ALIASES = {"mop": "mps", "tsv": "csv", "xlsx": "csv"}


def read_file(reading: Reading, format_name: str | None) -> dict[str, Any]:
    if format_name is not None:
        format_name = FORMAT_ALIASES.get(format_name.lower(), format_name.lower())
        if format_name not in FORMATS:
            raise unknown("$.format", "format", format_name, FORMATS)
    with failures_as_refusals():
        content = read_bytes(reading.path)
    with _naming(reading.path), failures_as_refusals():
        if is_workbook(content):
            return read_table_problem(Workbook(content), reading)
        text = decode_text(content, reading.warnings, reading.take("encoding", str))
        del content
        format_name = format_name or ("model" if reading.path.suffix.lower() == ".model" else None)
        format_name = format_name or next((name for name, known in FORMATS.items() if known.recognises(text)), None)
        is_table = {"kind", "objectives"} <= reading.settings.keys() or reading.path.suffix.lower() in (".csv", ".tsv")
        if format_name is None and text.strip() and is_table:
            format_name = "csv"
        if format_name is None:
            fault = "its format cannot be told" if text.strip() else "the file is empty"
            fault += instances.remark_on_bare_numbers(text)
            raise InputError(f'{fault}. The formats are {listing(FORMATS)}; "format" forces one.')
        return FORMATS[format_name].read(text, reading)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except BareTable:
        raise
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix('$.path: ')}") from None
