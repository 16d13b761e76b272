"""What the engines make of a model: its kind, its continuous variables, and its indices."""

from contextlib import suppress
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from schemas.options import Options
from solvers.judging import judge_of
from solvers.kinds.model.model import StructuredModel
from solvers.mip.anytime.settings import AnytimeSettings
from solvers.mip.anytime.slices import slices_of
from solvers.mip.disjunctions import count_disjunctions
from solvers.modelling.linear.helpers import Helpers
from solvers.registry import choose
from tests.support.models import Broken, compiled, in_python, model_of
from tests.support.solving import run

SHOP = """
jobs, machines = ["a", "b", "c"], ["saw", "drill"]
start = integer(jobs, machines, max=50)
for m in machines:
    for i, j in combinations(jobs, 2):
        require(start[i, m] + 5 <= start[j, m] or start[j, m] + 5 <= start[i, m])
minimize("end", max(start.values()))
"""


def test_plain_models_are_recognised():
    start = """
r = range(4)
x = binary(r, r)
minimize("f", sum((i * j % 5) * x[i, j] for i, j in x))
maximize("g", sum((i + j) % 3 * x[i, j] for i, j in x))
"""
    lines = "for i in r: require(sum(x[i, j] for j in r) == 1 and sum(x[j, i] for j in r) == 1)"
    for rules, method in ((lines, "assignment_slabs"), ("require(sum(x.values()) / 3 < 2)", "knapsack_slabs")):
        assert choose(compiled(start + rules), Options()).method.name == method
        assert run(model_of(start + rules)).points == run(model_of(start + rules), method="zones").points


def test_a_slice_holds_its_members_variables_and_the_choices_between_them():
    program = StructuredModel(compiled(SHOP)).program
    by_job, by_machine = ({*columns[members == 0].tolist()} - {6} for columns, members in slices_of(program))
    assert (by_job & {*range(6)}, by_machine & {*range(6)}) == ({0, 1}, {0, 2, 4})
    assert (len(by_job), len(by_machine), count_disjunctions(program)) == (2 + 4, 3 + 3, 6)


def test_slices_alone_improve_a_first_solution():
    others = {"guided", "crossover", "ball", "release", "polish", "shake", "anneal", "branching", "core", "tree"}
    text = """
x = binary(range(12), range(10))
for d in range(10): require(sum(x[p, d] for p in range(12)) == 4)
for p in range(12): require(sum((d % 3 + 2) * x[p, d] for d in range(10)) <= 11)
for k in (3, 7): minimize(f"f{k}", sum((p * k + d * d * p + d) % 17 * x[p, d] for p, d in x))
"""
    settings = AnytimeSettings(tries_proof_first=False, left_out=frozenset(others), least_drought_s=2)

    def has_gained(update):
        return any(name.startswith("slice") for name in update.statistics)

    assert has_gained(run(model_of(text), method="anytime", parts=[settings], eager=True, until=has_gained).last)


def test_a_tie_is_settled_exactly_however_many_digits_it_has():
    model = compiled("x = integer(range(2), max=3)\nmaximize('f', 10**17 * x[0] + x[1] <= 10**17)")
    assert Helpers(model.formulas).settled(np.array([[1.0, 0, 0], [1, 1, 1]]))[:, 2].tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(25))
def test_a_continuous_optimum_is_true_and_no_worse_than_any_on_a_grid(seed):
    random = Random(seed)

    def term(depth=2):
        if not depth:
            return f"({random.choice([-2, -1, 0.5, 1, 3])} * {random.choice('yzb')} + {random.randint(-3, 3)})"
        a, c = term(depth - 1), term(random.randrange(depth))
        forms = [f"max({a}, {c})", f"min({a}, {c}, 1)", f"abs({a})", f"b * {a}", f"({a} if b else {c})", f"({a} - {c})"]
        return random.choice([*forms, f"piecewise({a}, [-99, 0, 1, 99], [9, 0, 4, -5])"])

    text = "y, z, b = continuous(min=-2, max=2), continuous(max=3), binary()\n"
    text += f"require({term(1)} <= {term(1)} or {term(1)} >= 1 and y == z)\nminimize('f', {term()} + {term()})"
    python, best = in_python(text), np.inf
    for values in ((Fraction(y, 4), Fraction(z, 4), b) for y in range(-8, 9) for z in range(13) for b in range(2)):
        with suppress(Broken):
            best = min(best, python(values)[0][0])
    solutions = (recorder := run(model_of(text))).solutions()
    assert recorder.ending.status == "complete" or best == np.inf
    for (value,), solution in solutions:
        assessment = judge_of(recorder.problem).assess(solution)
        assert (assessment.violations, assessment.values) == ([], pytest.approx([value], abs=1e-6))
        assert value <= best + 1e-6


def test_a_large_conflict_is_told_by_its_statements():
    text = """
x = binary(range(20), range(3))
for i in range(20):
    require(sum(x[i, k] for k in range(3)) >= 1, "served")
    require(x[i, 0] + x[i, 1] <= 1, "idle")
require(sum(x.values()) <= 19, "budget")
minimize("f", x[0, 0])
"""
    assert run(model_of(text), method="zones").ending.message.endswith(": served (i = 0) and 19 more like it, budget.")
