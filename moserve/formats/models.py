"""Models as files, and the tables that they read."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from moserve.formats.changes.edit import Edit
from moserve.formats.changes.models import require_all_made, with_cell_edits, with_data_edits
from moserve.formats.grids import grid_of
from moserve.formats.places import beside
from moserve.formats.reading import Reading
from moserve.formats.sheets import sheets_of
from moserve.formats.text import read_bytes
from schemas.decoding import decode
from schemas.errors import InputError, did_you_mean, quote
from schemas.problems.base import Preference
from schemas.problems.grids import Grid, TableFile
from schemas.problems.model import CompiledModel, Model

_STATEMENT = re.compile(
    r"^[^#\n\"]*?(?:\b(?:m(?:in|ax)imi[sz]e\(\s*(?:f?[\"']|\w+,)|require\()|= *(?:binary|integer|continuous|table)\()",
    re.MULTILINE,
)


def looks_like_model(text: str) -> bool:
    return _STATEMENT.search(text, 0, 200_000) is not None


def read_model(text: str, _: Reading) -> dict[str, Any]:
    return {"kind": "model", "model": text}


def with_data(document: dict[str, Any], settings: dict[str, Any], data: dict[str, Any]) -> dict[str, Any]:
    """The settings, with all data in one. A name in `set` that is no field of a model is data too."""
    fields = {name: value for name, value in settings.items() if name in ("kind", *Model.__struct_fields__)}
    own, given = (decode(each.get("data") or {}, dict[str, Any], "problem.data") for each in (document, settings))
    return fields | {"data": own | given | {name: settings[name] for name in settings if name not in fields} | data}


def compile_model(
    model: Model,
    file: Path | None,
    preference: Preference | None,
    warnings: list[str],
    check_cancelled: Callable[[], None],
    edits: Sequence[Edit] = (),
    earlier: CompiledModel | None = None,
) -> CompiledModel:
    """Its tables lie beside its file, if it has one. Those that an earlier job has kept are not read again."""
    from solvers.modelling.compiling import Compiler  # the server starts without the language
    from solvers.modelling.runtime.budget import Budget

    kept, tables = earlier.tables if earlier else {}, list[TableFile]()

    def read(table: TableFile) -> Grid:
        tables.append(table)
        return with_cell_edits(kept.get(table.key()) or _read_grid(file, warnings, table), table, edits)

    try:
        compiler = Compiler(with_data_edits(model, edits), read, Budget(check_cancelled=check_cancelled))
    except InputError as error:
        raise next((edit.refusal for edit in edits if edit.refusal), error) from None  # no line is to blame for that
    compiled = compiler.program(preference, has_starts=earlier is not None)
    require_all_made(edits, tables)
    warnings += dict.fromkeys(compiler.warnings)
    return compiled


def _read_grid(model_file: Path | None, warnings: list[str], file: TableFile) -> Grid:
    path, notes = beside(model_file, file.path), list[str]()
    if not os.path.isfile(path):  # noqa: PTH113 (this is False for a name that is too long, too)
        raise InputError(
            f"there is no file {quote(file.path)} in {path.parent}.{did_you_mean(path.name, _neighbours(path))}"
        )
    try:
        sheets = sheets_of(read_bytes(path), file.sheet, notes, file.encoding)
        grid = grid_of(next(iter(sheets.values())), file.decimal, notes)
    except InputError as error:
        raise InputError(f"{path.name}: {re.sub(r'^[$][.a-z]+: ', '', str(error))}") from None
    warnings += (f"{path.name}: " + note.replace('"encoding" in set', "table(path, encoding=…)") for note in notes)
    return grid


def _neighbours(path: Path) -> list[str]:
    with suppress(OSError):
        return [each.name for each in path.parent.iterdir()]
    return []
