"""Models as files, and the tables that they read."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from moserve.formats.grids import grid_of
from moserve.formats.places import beside
from moserve.formats.reading import Reading
from moserve.formats.sheets import sheets_of
from moserve.formats.text import read_bytes
from schemas.errors import InputError, did_you_mean, quote
from schemas.grids import Grid
from schemas.problems.base import Preference
from schemas.problems.model import CompiledModel, Model

_STATEMENT = re.compile(
    r"^[^#\n\"]*?(?:\b(?:m(?:in|ax)imi[sz]e\(\s*(?:f?[\"']|\w+,)|require\()|= *(?:binary|integer|continuous|table)\()",
    re.MULTILINE,
)


def looks_like_model(text: str) -> bool:
    return _STATEMENT.search(text, 0, 200_000) is not None


def read_model(text: str, _: Reading) -> dict[str, Any]:
    return {"kind": "model", "model": text}


def compile_model(
    model: Model,
    file: Path | None,
    preference: Preference | None,
    warnings: list[str],
    check_cancelled: Callable[[], None],
) -> CompiledModel:
    """Its tables lie beside its file, if it has one."""
    from solvers.modelling.compiling import Compiler  # the server starts without the language
    from solvers.modelling.language.budget import Budget

    def read_grid(name: str, sheet: str | None, decimal: str | None) -> Grid:
        path, notes = beside(file, name), list[str]()
        if not path.is_file():
            neighbours = (each.name for each in path.parent.iterdir()) if path.parent.is_dir() else ()
            raise InputError(f"there is no file {quote(name)} in {path.parent}.{did_you_mean(path.name, neighbours)}")
        try:
            grid = grid_of(next(iter(sheets_of(read_bytes(path), sheet, notes).values())), decimal, notes)
        except InputError as error:
            raise InputError(f"{path.name}: {re.sub(r'^[$][.a-z]+: ', '', str(error))}") from None
        warnings.extend(f"{path.name}: {note}" for note in notes)
        return grid

    compiler = Compiler(model, read_grid, Budget(check_cancelled=check_cancelled))
    compiled = compiler.program(preference)
    warnings += dict.fromkeys(compiler.warnings)
    return compiled
