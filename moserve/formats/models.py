"""Models as files, and the tables that they read."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from moserve.failures import failures_as_refusals
from moserve.formats.changes.edit import Edit
from moserve.formats.changes.models import require_all_made, with_cell_edits, with_data_edits
from moserve.formats.places import beside
from moserve.formats.reading import Reading
from moserve.formats.tables.files import Book
from moserve.formats.tables.grids import grid_of, names_in
from moserve.formats.tables.settings import Settings
from moserve.formats.tables.spelling import warnings_across
from moserve.formats.text import decode_text, read_bytes
from moserve.formats.workbooks import Workbook, is_workbook
from schemas.decoding import decode
from schemas.effort import meter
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
    files, texts = _Files(file, warnings), dict[str, list[str]]()

    def read(table: TableFile) -> Grid:
        tables.append(table)
        grid = with_cell_edits(kept.get(table.key()) or files.grid(table), table, edits)
        texts[table.name()] = names_in(grid)
        meter().note("Compiling the model")
        return grid

    try:
        compiler = Compiler(with_data_edits(model, edits), read, Budget(check_cancelled=check_cancelled))
    except InputError as error:
        raise next((edit.refusal for edit in edits if edit.refusal), error) from None  # no line is to blame for that
    compiled = compiler.program(preference, has_starts=earlier is not None)
    require_all_made(edits, tables)
    warnings += dict.fromkeys([*(warnings_across(texts) if len(texts) > 1 else []), *compiler.warnings])
    return compiled


class _Files:
    """The tables beside a model. A workbook is opened once, however many of its sheets are read."""

    def __init__(self, model_file: Path | None, warnings: list[str]) -> None:
        self._model_file, self._warnings, self._workbooks = model_file, warnings, dict[Path, Workbook]()

    def grid(self, file: TableFile) -> Grid:
        path, notes = beside(self._model_file, file.path), list[str]()
        if os.path.isdir(path):  # noqa: PTH112
            raise InputError(f"{quote(file.path)} is a folder. Name a table's file.")
        if not os.path.isfile(path):  # noqa: PTH113 (this is False for a name that is too long, too)
            raise InputError(
                f"there is no file {quote(file.path)} in {path.parent}.{did_you_mean(path.name, _neighbours(path))}"
            )
        try:
            with failures_as_refusals():
                book = Book(self._content(path, file, notes), Settings(file.options, is_for_model=True), notes)
                grid = grid_of(table := book.first_table())
        except InputError as error:
            raise InputError(f"{path.name}: {re.sub(r'^[$][.a-z]+: ', '', str(error))}") from None
        notes = [note.replace('"encoding" in set', "table(path, encoding=…)") for note in notes] + table.warnings
        self._warnings += (f"{file.name()}: {note}" for note in notes)
        return grid

    def _content(self, path: Path, file: TableFile, notes: list[str]) -> Workbook | str:
        if path not in self._workbooks:
            if not is_workbook(content := read_bytes(path)):
                return decode_text(content, notes, file.options.encoding)
            self._workbooks[path] = Workbook(content)
        return self._workbooks[path]


def _neighbours(path: Path) -> list[str]:
    with suppress(OSError):
        return [each.name for each in path.parent.iterdir()]
    return []
