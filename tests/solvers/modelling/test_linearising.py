"""What the program is made of. That it means the same as the text is tested by its fronts."""

import pytest

from schemas.problems.model import Model
from solvers.modelling.compiling import Compiler
from solvers.modelling.language import columns
from solvers.modelling.runtime.budget import Budget
from tests.support.models import compiled

START = "x, b = integer(range(3), max=9), binary(range(3))\n"


def helpers_of(text):
    model = compiled(START + text)
    return [variable.is_binary for variable in model.variables[model.decision_count :]]


@pytest.mark.parametrize(
    ("text", "are_binary"),
    [
        ("minimize('f', max(x.values()) - min(x.values()))", [False, False]),
        ("minimize('f', abs(x[0] - 4) + piecewise(x[1], [0, 3, 9], [0, 3, 30]))", [False, False]),
        ("maximize('f', max(x[0], x[1]))", [False, True]),
        ("require(implies(b[0] and not b[1], b[2] or x[0] <= 3))\nminimize('f', x[0])", []),
        ("require(x[0] + 2 <= x[1] or x[1] + 3 <= x[0])\nminimize('f', x[0])", [True]),
        ("require(x[0] >= 0 or x[1] == 4)\nunused = max(x[0], 3)\nminimize('f', x[0])", []),
        ("minimize('f', max(x[0], x[1]))\nminimize('g', 2 * max(x[1], x[0]))", [False]),
        (
            "minimize('f', x[0] > 4)\nminimize('g', not 4 < x[0])\nminimize('h', b[0] * x[1] + x[1] * b[0])",
            [True, False],
        ),
    ],
)
def test_helpers_are_few_and_shared(text, are_binary):
    assert helpers_of(text) == are_binary


def test_a_big_m_comes_from_constraints_further_down():
    text = "y, z, b = continuous(), continuous(), binary()\nrequire(b or y <= 1, 'switch')\nmaximize('f', y)\n"
    (switch,) = (row for row in compiled(text + "require(y <= 2 * z)\nrequire(z <= 3)").rows if row.name == "switch")
    assert (switch.terms, switch.high) == ({0: 1, 2: -5}, 1)


def test_bounds_pass_down_a_chain_and_through_a_maximum():
    chain = "s, y = integer(range(40)), integer()\nfor i in range(39): require(s[i] + 1 <= s[i + 1])\n"
    model = compiled(START + chain + "require(s[39] <= 100 and y <= max(s[0], 7))\nmaximize('f', b[0] * y)")
    assert model.bounds[model.decision_count - 1] == (0, 61)


def test_a_choice_of_one_makes_a_maximum_one_row():
    model = compiled(START + "require(sum(b.values()) == 1)\nminimize('f', max((3 + i) * b[i] for i in b))")
    assert model.rows[-1].terms == {6: 1, 3: -3, 4: -4, 5: -5}


def test_a_range_is_one_row():
    (row,) = compiled(START + "require(1 <= x[0] + x[1] / 3 < 5)\nminimize('f', x[0])").rows
    assert (row.low, 3 * row.high) == (1, 14)


@pytest.mark.parametrize(
    "total", ["t = sum(x.values())", "t = 0\nfor i in x: t += x[i]", "t = 0\nfor i in x: t = x[i] + t"]
)
def test_the_steps_of_a_sum_are_linear_in_its_terms(total):
    def steps(count):
        text, budget = f"x = binary(range({count}))\n{total}\nminimize('f', t)", Budget()
        assert len(Compiler(Model(model=text), None, budget).program().objectives[0].form.columns) == count
        return budget.spent

    assert steps(40_000) < 11 * steps(4_000)


SUMS = [
    "(i % 3 - 1) * x[i, j] for i, j in x",
    "x[(i + 2) % 8, 1] * (i / 3) for i in range(8) if i != 2 if i // 7 == 0",
    "x[i % 2, 0] * 0.5 for i in range(8)",
    "r.w * t[r, 'v'] * x[r, j] - r['v'] for j in range(2) for r in t if r.kind == 'a'",
    "x[r, 0] * x[r, 1] + (x[r, 0] >= 1) for r in t",
    "c[i][1] * x[0, 0] for i in range(8) if i > 9",
    "c[r][0] * 10**20 * x[r, 1] / 10**20 for r in t",
    "t[i].w for i in range(8)",
]


@pytest.mark.parametrize("loop", SUMS)
def test_a_sum_in_columns_is_the_sum_of_its_turns(loop, monkeypatch):
    monkeypatch.setattr(columns, "SHORTEST", 1)
    rows = [{"k": k, "w": k / 4, "v": k % 3, "kind": "ab"[k % 2]} for k in range(8)]
    start = "t, c = table(rows), [[k, 2] for k in range(8)]\nx = binary(range(8), range(2))\n"
    by_columns, by_turns = (compiled(f"{start}minimize('f', sum({each}))", rows=rows) for each in (loop, f"[{loop}]"))
    assert by_columns.linear_objectives == by_turns.linear_objectives
    assert by_columns.sizes() == by_turns.sizes()
