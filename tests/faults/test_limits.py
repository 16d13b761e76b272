"""The limits on lists and names, from every source. Most are met on a server whose limits are scaled down."""

import json
import os
import sys

import pytest

from moserve.formats import json_lists
from schemas.limits import LONGEST_NAME, MOST_VARIABLES
from schemas.sizes import BeyondLimit
from tests.support.wire import MODERN, Wire

MOST = 20_000
LONG = "n" * (LONGEST_NAME + 1)
GAIN = [{"name": "gain", "sense": "max"}]
ITEMS = {"kind": "knapsack", "objectives": GAIN}
ARCS = {"kind": "path", "objectives": [{"name": "gain", "sense": "min"}], "source": "1"}
KNAPSACK = {"kind": "knapsack", "items": ["a", "b"], "objectives": [GAIN[0] | {"values": [1, 2]}]}
MILP = {"kind": "milp", "variables": [{"name": "x", "type": "binary"}], "objectives": [GAIN[0] | {"expression": "x"}]}
MODEL = {"kind": "model", "model": 'x = binary()\nmaximize("gain", x)\n'}


def server_with(home, **limits):
    script = (
        f"import runpy, schemas.limits as l; vars(l).update({limits}); runpy.run_module('moserve', {{}}, '__main__')"
    )
    return Wire(command=[sys.executable, "-c", script], env=os.environ | {"MOSERVE_HOME": str(home)})


@pytest.fixture(scope="module")
def wire(tmp_path_factory):
    with server_with(tmp_path_factory.mktemp("home"), MOST_VARIABLES=MOST, MOST_COEFFICIENTS=5 * MOST) as wire:
        yield wire


def refusal(wire, tool="inspect_problem", **arguments):
    result = wire.request("tools/call", name=tool, arguments=arguments, _meta=MODERN)["result"]
    assert result.get("isError"), result
    return result["content"][0]["text"]


def lines(pattern, count=MOST + 1):
    return "".join(pattern.format(i=i, next=i + 1, value=i % 89 + 1) + "\n" for i in range(1, count + 1))


def saved(folder, text, name="file"):
    (folder / name).write_text(text)
    return str(folder / name)


def test_the_real_limit_holds_for_a_table_and_for_json(home, tmp_path):
    with Wire() as wire:
        table = saved(tmp_path, "item,gain\n" + "a,1\n" * (MOST_VARIABLES + 1))
        assert "more than 5,000,000 rows" in refusal(wire, path=table, set=ITEMS)
        for extra, complaint in ((1, "objectives[0].values: there are 5,000,001"), (2, "entries in one list")):
            problem = ITEMS | {"objectives": [GAIN[0] | {"values": [1] * (MOST_VARIABLES + extra)}]}
            assert complaint in refusal(wire, path=saved(tmp_path, json.dumps(problem)))


ROWS = lines("i{i},{value}", MOST)
HALF = ROWS.index("i10000,")
FAULT = "a,b,c,d,e\n"  # which a reader that went on would complain of
COORDINATES = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + lines("{i} {i} {value}", 2002) + "EOF\n"
SOLOMON = "R\nVEHICLE\nNUMBER CAPACITY\n5 9\nCUSTOMER\nCUST NO.\n"
TOO_LARGE = {
    "rows": ("item,gain\n" + ROWS[:HALF] + FAULT + ROWS[HALF:], ITEMS, "20,000 rows"),
    "quoted rows": ("item,gain\n" + lines('"i\n{i}",{value}'), ITEMS, "20,000 rows"),
    "rows and a note": ("item,gain\n" + ROWS + "more,1\n\n* as of May\n", ITEMS, "20,000 rows"),
    "columns": ("item;gain" + ";c" * MOST + "\na;1\n", ITEMS, "20,000 columns"),
    "arcs": ("from,to,gain\n" + lines("{i},{value},1"), ARCS, "20,000 rows"),
    "matrix": (
        lines(",c{i}", 400).replace("\n", "") + "\n" + lines("r{i}" + ",1" * 400, 300),
        ITEMS | {"kind": "assignment"},
        "100,000 cells",
    ),
    "lp rows": ("Maximize\n x\nSubject To\n ^\n" + lines(" x <= {i}", MOST + 9) + "End\n", None, "20,000 constraints"),
    "lp variables": ("Maximize\n" + lines(" + x{i}") + "End\n", None, "20,000 variables"),
    "lp objectives": ("Maximize\n" + lines(" o{i}: x", 9) + "End\n", None, "8 objectives"),
    "lp_solve rows": ("max: x;\n?;\n" + lines("c{i}: x <= 9;"), None, "20,000 constraints"),
    "lp_solve variables": ("max: x;\nc:" + lines(" + x{i}") + " <= 1;\n", None, "20,000 variables"),
    "mps rows": ("ROWS\n N o\n" + lines(" L r{i}"), None, "20,000 constraints"),
    "mps columns": ("ROWS\n N o\nCOLUMNS\n" + lines(" x{i} o 1"), None, "20,000 variables"),
    "mps objectives": ("ROWS\n" + lines(" N o{i}", 9), None, "8 objectives"),
    "kirlik": ("2\n20001\n9\n[[", None, "20,000 items"),
    "voptlib": ("# N\n20001\n# P\n2\n" + "1 " * 2 * MOST, None, "20,000 items"),
    "orlib": ("20001 1 0\n" + "1 " * 2 * MOST, None, "20,000 items"),
    "dimension": ("DIMENSION: 2002\n" + COORDINATES, None, "2,001 nodes"),
    "coordinates": (COORDINATES, None, "2,001 nodes"),
    "distances": ("DIMENSION: 500\nEDGE_WEIGHT_SECTION\n" + "1 " * 500, {"customers": 5}, "100,000 distances"),
    "cover": (COORDINATES, {"kind": "covering_tour", "customers": 1000}, "100,000 distances"),
    "solomon": (SOLOMON + lines("{i} 1 1 1 0 9 0", 2002), None, "2,001 nodes"),
    "toptw": ("4 1 2001 1\n0 9\n0 1 1 0 0 0 0 0 9\n" + lines("{i} 1 1 0 0 0 0 0 9", 2001), None, "2,001 nodes"),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_every_reader_names_the_limit(wire, tmp_path, case):
    text, settings, complaint = TOO_LARGE[case]
    message = refusal(wire, path=saved(tmp_path, text), set=settings)
    assert complaint in message
    assert "limit" in message


def test_a_models_table_has_the_limit(wire, tmp_path):
    saved(tmp_path, "item,gain\n" + ROWS + "more,1\n", "items.csv")
    model = saved(tmp_path, 'items = table("items.csv")\n' + MODEL["model"])
    assert "items.csv: there are more than 20,000 rows" in refusal(wire, path=model)


AT_THE_LIMIT = {
    "plain": (ROWS, {}),
    "blank lines": (ROWS.replace("\n", "\n\n , \n"), {}),
    "line breaks": (lines('"i\n\n{i}",{value}', MOST), {}),
    "total": (ROWS + f"Total,{sum(i % 89 + 1 for i in range(1, MOST + 1))}\n", {}),
    "bare total": (ROWS + f",{sum(i % 89 + 1 for i in range(1, MOST + 1))}\n", {}),
    "notes": (",EUR\n" + ROWS + "\n* as of May\n", {}),
    "later table": (ROWS + "\nOthers\nplace,size,age\n" + lines("p{i},1,2", 9000), {}),
    "range": (ROWS + lines("j{i},1", 3 * MOST), {"cells": f"1:{MOST + 1}"}),
    "skip": (ROWS[:HALF] + "odd,1\n" + ROWS[HALF:], {"skip": ["odd"]}),
}


@pytest.mark.parametrize("case", AT_THE_LIMIT)
def test_only_rows_of_data_count(wire, tmp_path, case):
    rows, settings = AT_THE_LIMIT[case]
    answer = wire.call("inspect_problem", path=saved(tmp_path, "item,gain\n" + rows, "a.csv"), set=ITEMS | settings)
    assert answer["sizes"]["items"] == MOST


def test_what_makes_no_long_list_is_read(wire, tmp_path):
    pairs = "row,column,gain\n" + "".join(lines(f"r{row},c{{i}},{{value}}", 150) for row in range(150))
    answer = wire.call("inspect_problem", path=saved(tmp_path, pairs), set=ITEMS | {"kind": "assignment"})
    assert answer["sizes"]["rows"] == 150
    assert wire.call("inspect_problem", path=saved(tmp_path, COORDINATES), set={"customers": 5})["kind"] == "vrptw"
    program = "Maximize\n x\nSubject To\n" + lines(" -1 <= x\n <= {i}", MOST) + "Bounds\n x <= 5\nEnd\n"
    assert wire.call("inspect_problem", path=saved(tmp_path, program))["sizes"]["constraints"] == MOST


@pytest.mark.parametrize("spelt", [list, json.dumps])
def test_a_list_has_the_limit_at_any_depth(wire, spelt):
    objectives = [GAIN[0] | {"values": spelt(many := [1] * (MOST + 1))}]
    for place, source in {
        "problem.objectives[0].values": {"problem": KNAPSACK | {"objectives": objectives}},
        "objectives[0].values": {"problem": KNAPSACK, "set": {"objectives": objectives}},
        "$.data.a[1].b": {"problem": MODEL, "data": {"a": [1, {"b": many}]}},
        "problem.data.a[0]": {"problem": MODEL | {"data": {"a": [many]}}},
        "objectives.gain.values": {"problem": KNAPSACK, "change": {"objectives.gain.values": many}},
    }.items():
        assert f"{place}: there are 20,001, and the limit is 20,000" in refusal(wire, **source)


@pytest.mark.parametrize("piece", [1, 2, 3, 5])
def test_only_commas_between_entries_count_in_json(monkeypatch, piece):
    monkeypatch.setattr(json_lists, "MOST_VARIABLES", 6)
    monkeypatch.setattr(json_lists, "PIECE_CHARACTERS", piece)
    entries = ['",,,,,,,,[', "\\", "", [1, 2, {"a]": ",\\"}], '\\",,,,,,,,', "é/#", [[], []]]
    json_lists.refuse_long_lists(json.dumps({"a": entries, "b": entries}))
    with pytest.raises(BeyondLimit):
        json_lists.refuse_long_lists(json.dumps({"a": [*entries, 1]}))


def model_with(line):
    return {"problem": MODEL | {"model": MODEL["model"] + line}, "data": {"long": LONG}}


LONG_NAMES = {
    "option": {"problem": KNAPSACK, "name": LONG},
    "problem": {"problem": KNAPSACK | {"name": LONG}},
    "item": {"problem": KNAPSACK, "set": {"items": ["a", LONG]}},
    "unit": {"problem": KNAPSACK, "change": {"objectives.gain.unit": LONG}},
    "variable": {"problem": MILP | {"variables": [{"name": LONG, "type": "binary"}]}},
    "label": {"problem": MILP | {"constraints": [f"{LONG}: x <= 1"]}},
    "added": {"problem": MILP, "add": [f"{LONG}: x <= 1"]},
    "node": {"problem": ARCS | {"arcs": [["1", LONG, 1]]}},
    "stop": {"problem": {"kind": "orienteering", "stops": [{"x": 0, "y": 0}, {"name": LONG, "x": 1, "y": 1}]}},
    "model's index": model_with("y = binary([long])"),
    "model's objective": model_with("minimize(long, x)"),
    "model's unit": model_with('minimize("a", x, unit=long)'),
    "model's constraint": model_with("require(x <= 1, long)"),
    "added to a model": model_with("") | {"add": ["require(x <= 0, long)"]},
}


@pytest.mark.parametrize("case", LONG_NAMES)
def test_a_long_name_is_refused_without_an_echo(wire, case):
    message = refusal(wire, "solve", **LONG_NAMES[case])
    assert "characters, and the limit is 10,000" in message
    assert "nnnn" not in message


def test_files_have_the_limit_on_names_and_long_texts_do_not(wire, tmp_path):
    assert "limit is 10,000" in refusal(wire, path=saved(tmp_path, f"item,gain\n{LONG},1\n"), set=ITEMS)
    assert "it is 10,000" in refusal(wire, path=saved(tmp_path, f"item,gain\n{LONG * 99},1\n", "a.csv"), set=ITEMS)
    assert "limit is 10,000" in refusal(wire, path=saved(tmp_path, f"Maximize\n {LONG}\nEnd\n"))
    problem = MILP | {"name": LONG[1:], "constraints": ["c: x" + " + x" * LONGEST_NAME + " <= 1"]}
    assert wire.call("inspect_problem", problem=problem)["kind"] == "milp"
    assert wire.call("inspect_problem", **model_with("#" + LONG))["kind"] == "model"


def test_a_stored_job_keeps_its_longer_names(home, tmp_path):
    sources = [{"problem": KNAPSACK | {"name": LONG, "items": ["a", LONG]}}, model_with("y = binary([long])")]
    with server_with(home, LONGEST_NAME=10**6) as older:
        jobs = [older.solved(**source, name=LONG, time_limit_s=1e-9)["job_id"] for source in sources]
    with Wire() as wire:
        for job_id, addition in zip(jobs, [{"avoid": {"items": ["a"]}}, {"add": ["require(x <= 0)"]}], strict=True):
            assert wire.call("resume_job", job_id=job_id, time_limit_s=60, wait_s=45)["status"] == "complete"
            assert wire.call("export", job_id=job_id, path=str(tmp_path / f"{job_id}.html"))["point_count"] == 1
            assert wire.solved(from_job=job_id, **addition)["status"] == "complete"


@pytest.mark.parametrize(
    "text",
    [
        "Maximize\n" + lines(" o{i}: x", 9) + "Subject To\n r: x <= 4\nEnd\n",
        "ROWS\n" + lines(" N o{i}", 9) + " L r\nCOLUMNS\n x r 1\nRHS\n rhs r 4\nENDATA\n",
    ],
    ids=["lp", "mps"],
)
def test_a_file_may_have_too_many_objectives_if_set_replaces_them(client, tmp_path, text):
    inspection = client.inspect_problem(path=saved(tmp_path, text), set={"objectives": MILP["objectives"]})
    assert [objective["name"] for objective in inspection["objectives"]] == ["gain"]
