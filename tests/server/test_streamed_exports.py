"""Exports that are written piece by piece hold what they would if they were written at once."""

import sys

import numpy as np
from python_calamine import CalamineWorkbook

from moserve.jobs import solutions
from tests.support.wire import Wire

IN_SMALL_PIECES = """
import runpy
from moserve.exports import csv_export, sheets
from moserve.exports.explorer import plans
from moserve.jobs import solutions
csv_export.WAITING_BYTES = sheets.MOST_HELD_CELLS = 10
solutions.MOST_UNPACKED, plans.json_list.__defaults__ = 2, (3,)
runpy.run_module("moserve", {}, "__main__")
"""
MODEL = """
x = integer(max=9)
maximize("up", x)
minimize("down", x)
show("Few", [{"a": "<r>=</r>", "b": k} for k in range(x) if k < 4])
show("Many", [{"c": k, "a": "</script>"} for k in range(x) if k > 5])
"""


def test_small_pieces_give_the_same_files(home, tmp_path):
    with Wire() as usual, Wire(command=[sys.executable, "-c", IN_SMALL_PIECES]) as piecemeal:
        job_id = usual.solved(problem={"kind": "model", "model": MODEL})["job_id"]
        for name, wire in (("usual", usual), ("pieces", piecemeal)):
            for ending in ("html", "json", "csv", "xlsx"):
                wire.call("export", job_id=job_id, path=str(tmp_path / f"{name}.{ending}"))
    for ending in ("html", "json", "csv"):
        assert (tmp_path / f"usual.{ending}").read_bytes() == (tmp_path / f"pieces.{ending}").read_bytes()
    rows = (tmp_path / "usual.csv").read_text("utf-8-sig").splitlines()
    assert rows[0] == "id,up,down,proven,table,a,b,c"
    assert rows[-1].endswith(",0,0,true,,,,")
    books = [CalamineWorkbook.from_path(tmp_path / f"{name}.xlsx") for name in ("usual", "pieces")]
    first, second = (
        [book.get_sheet_by_name(name, load_merged_cells=False).to_python() for name in book.sheet_names]
        for book in books
    )
    assert first == second
    assert len(first[0]) == 11


def test_solutions_of_any_widths_come_in_the_order_asked(monkeypatch):
    monkeypatch.setattr(solutions, "UNPACKED_BYTES", 500)
    random = np.random.default_rng(0)
    tables = [random.integers(0, 99, (40, width)) for width in (3, 200, 9000)]
    stored = [
        (chunk, row, table[row])
        for table in tables
        for chunk in solutions.chunks_of(table)
        for row in range(len(table))
        if chunk.holds(row)
    ]
    chunks, rows, expected = zip(*(stored[i] for i in random.permutation(120)), strict=True)
    found = solutions.StoredSolutions(list(chunks), list(rows))
    assert [each.tolist() for each in found] == [each.tolist() for each in expected]
