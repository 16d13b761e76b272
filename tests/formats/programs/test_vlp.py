import gzip

import msgspec
import pytest

from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.tools import Source
from tests.support.solving import run

BLEND = """c Two feeds, and a third that is not used
p vlp min 3 3 6 2 5
a 1 1 3
a 1 2 1
a 2 1 1
a 2 2 2.5
a 2 3 1
a 3 3 1
o 1 1 1
o 1 3 4
o 2 2 1e1
o 2 1 .5
o 2 3 0
i 1 l 6
i 2 d 8.5 100
i 3 f
j 1 l 0
j 2 u 7
j 3 s 0
e
"""
TRIANGLE = "p vlp max 1 2 2 2 2 {}\na 1 1 1\na 1 2 2\no 1 1 1\no 2 2 1\ni 1 u 4\nj 1 d 0 3\nj 2 l 0\n{}e\n"


@pytest.fixture
def load(tmp_path):
    def loaded(content):
        (path := tmp_path / "blend.vlp").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_problem(Source(path=str(path)))

    return loaded


def corners(loaded):
    return run(msgspec.to_builtins(loaded.problem), goal="supported").points


def cone(kind, *generators):
    lines = [f"k {k} {j} {value}\n" for j, vector in enumerate(generators, 1) for k, value in enumerate(vector, 1)]
    return TRIANGLE.format(f"{kind} {len(generators)} {len(lines)}", "".join(lines) + "k 1 0 1\nk 2 0 1\n")


def test_every_type_of_bound_is_read(load):
    loaded = load(BLEND)
    assert [variable.bounds() for variable in loaded.problem.variables] == [(0, None), (None, 7), (0, 0)]
    assert [(row.name, row.low, row.high) for row in loaded.problem.rows] == [("row 1", 6, None), ("row 2", 8.5, 100)]
    assert not loaded.warnings
    assert corners(load(BLEND.replace("j 2 u 7", "j 2 d 0 7"))) == {(0, 60), (1, 30.5), (8.5, 4.25)}


@pytest.mark.parametrize(
    "content",
    [
        BLEND.replace("\n", "\r\n").encode("utf-8-sig"),
        BLEND.replace(" ", "\t").encode("utf-16"),
        BLEND.upper(),
        BLEND.replace("\n", " \n\n  ").strip(),
        BLEND.replace("j 1 l 0", "j 1 d 0 Inf") + "c the end\n",
        gzip.compress(BLEND.encode()),
    ],
    ids=range(6),
)
def test_other_ways_to_save_it_give_the_same_problem(load, content):
    assert load(content).problem == load(BLEND).problem


def test_what_bensolve_assumes_silently_is_said(load):
    loaded = load(BLEND.replace("j 2 u 7\n", "").replace("i 1 l 6\n", "").replace("o 1 3 4\n", ""))
    assert (loaded.problem.variables[1].bounds(), len(loaded.problem.rows)) == ((0, 0), 1)
    assert loaded.warnings == [
        'The line "p" promises 5 lines "o", and there are 4.',
        'A column without a line "j" is fixed at 0, as in Bensolve: x2.',
        'A row without a line "i" limits nothing: row 1.',
    ]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("min 3 3 6 2 5", "min 3 3 6", "line 2: the first line must be"),
        ("min 3 3 6 2 5", "min 3 3 6 9 5", "more than 8 objectives"),
        ("min 3 3 6 2 5", "min 3 3 6 0 5 cone 0 0", "line 2: it gives 0 objectives"),
        ("min 3 3 6", "min 3 99999999999 6", "variables, which is the limit"),
        ("a 2 2 2.5", "a 2 2 2,5", 'line 6: "2,5" is not a number'),
        ("a 2 2 2.5", "a 2 2 inf", "line 6: a coefficient must be finite"),
        ("a 2 2 2.5", "a 2 2", 'line 6: write "a ROW COLUMN VALUE"'),
        ("a 2 2 2.5", "a 2 0 2.5", 'there is no column "0"'),
        ("a 2 2 2.5", "a 2 1 2.5", "row 2 has a second value for column 1"),
        ("i 1 l 6", "i 1 d 6", "d LOWER UPPER"),
        ("i 3 f", "i 1 u 9", 'row 1 has a second line "i"'),
        ("i 3 f", "x 3 f", 'not with "x"'),
        ("i 3 f", "k 1 1 1", 'there is no generator "1"'),
        ("j 3 s 0\ne\n", "", "may be cut off"),
        ("j 3 s 0\ne\n", "e\nj 3 s 0\n", 'line 20: there is more after the line "e"'),
    ],
)
def test_a_fault_is_named_with_its_line(load, old, new, fault):
    with pytest.raises(InputError, match=fault):
        load(BLEND.replace(old, new))


@pytest.mark.parametrize("text", [cone("cone", (1, 0), (-0.5, 1), (1, 1)), cone("dualcone", (0, 3), (2, 1), (1, 1))])
def test_an_ordering_cone_becomes_the_objectives_of_its_dual(load, text):
    loaded = load(text)
    assert [objective.name for objective in loaded.problem.objectives] == ["2 f1 + f2", "f2"]
    assert "The ordering cone became" in loaded.warnings[0]
    assert corners(loaded) == {(2, 2), (6.5, 0.5)}


def test_a_cone_may_have_more_sides_than_there_are_objectives(load):
    edges = [(1, 1, 1), (-1, 1, 1), (1, -1, 1), (-1, -1, 1)]
    text = cone("cone", *edges).replace("1 2 2 2 2", "1 2 2 3 2")
    assert [o.name for o in load(text).problem.objectives] == ["f1 + f3", "f2 + f3", "- f2 + f3", "- f1 + f3"]


@pytest.mark.parametrize("generators", [[(1, 0)], [(1, 0), (-1, 0), (0, 1)], [(1, 1), (2, 2)], [(0, 0)]])
@pytest.mark.parametrize("kind", ["cone", "dualcone"])
def test_a_cone_that_orders_nothing_is_refused(load, kind, generators):
    with pytest.raises(InputError, match="ordering cone must"):
        load(cone(kind, *generators))
