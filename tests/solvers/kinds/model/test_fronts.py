"""A model's front is the one that Python finds by running its text on every solution."""

import re

import numpy as np
import pytest

from schemas.errors import InputError
from solvers.judging import judge_of
from solvers.mip.anytime.settings import AnytimeSettings
from tests.support.models import WIDE, Broken, RandomModel, in_python, model_of, solutions_by_point
from tests.support.solving import assert_truthful, run


def decisions_of(recorder, solution):
    return tuple(int(value) for value in solution[: recorder.problem.decision_count])


def solved(model, **options):
    try:
        return run(model_of(model.text), eager=True, threads=1, **options)
    except InputError as error:
        if "lies outside the xs of piecewise" not in str(error):
            raise
        assert not solutions_by_point(model.text, model.domains)[0]
        return None


def check(seed, **options):
    model = RandomModel(seed)
    front, signs = solutions_by_point(model.text, model.domains)
    if (recorder := solved(model, **options)) is None:
        return
    assert recorder.ending.status == ("complete" if front else "infeasible"), recorder.ending
    assert recorder.points == set(front)
    assert "contradicted" not in (recorder.ending.message or "")
    assert_truthful(recorder, set(front), signs)
    attained, judge = solutions_by_point(model.text, model.domains, only_efficient=False)[0], judge_of(recorder.problem)
    assert set().union(*(snapshot.points for snapshot in recorder.snapshots)) <= set(attained)  # no helper had slack
    for point_id, (values, solution) in recorder.held.items():
        found = [decisions_of(recorder, each) for each in (solution, *recorder.alternatives.get(point_id, ()))]
        assert sorted(found) == sorted(front[values]) if options.get("all_solutions") else found[0] in front[values]
        assessment = judge.assess(recorder.problem.named(solution.tolist()))
        assert (tuple(assessment.values), assessment.violations) == (values, [])
    if not front:
        check_conflict(model, recorder.ending.message)


def check_conflict(model, message):
    """The rules that it leaves out are not needed for the conflict."""
    lines = (
        line
        for line in model.text.split("\n")
        if not (rule := re.search("'(rule .)'", line)) or rule[1] in message or "piecewise" in line
    )
    assert not solutions_by_point("\n".join(lines), model.domains)[0], message


@pytest.mark.parametrize("seed", range(90))
def test_random_models(seed):
    check(seed, method=("auto", "zones", "cpsat")[seed % 3])


def test_a_bound_with_float_noise_is_not_rounded_up():
    check(10317, method="cpsat")


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_every_solution_of_a_point_is_listed_once(seed):
    check(seed, all_solutions=True)


@pytest.mark.parametrize("seed", range(2000, 2015))
def test_heuristics_report_true_values(seed):
    check(seed, method="anytime", parts=[AnytimeSettings(tries_proof_first=False, least_drought_s=0.05)])


@pytest.mark.parametrize("seed", range(3000, 3040))
def test_evaluating_agrees_with_python(seed):
    model = RandomModel(seed)
    if (recorder := solved(model, stop_at=1)) is None:
        return
    judge, python = judge_of(recorder.problem), in_python(model.text)
    for _ in range(10):
        values = [model.random.choice(domain) for domain in model.domains]
        assessment = judge.assess(recorder.problem.named(values))
        try:
            expected = [float(value) for value, _ in python(values)]
        except Broken:
            assert assessment.violations
        else:
            assert (assessment.values, assessment.violations) == (expected, [])


def check_wide(seed):
    """Such numbers may be refused or left unproven, but no claim is false."""
    model = RandomModel(seed, WIDE)
    front, _ = solutions_by_point(model.text, model.domains)
    try:
        recorder = solved(model)
    except InputError as error:
        if "too many digits" not in str(error):
            raise
        return
    if recorder and recorder.ending.status != "stopped":
        assert recorder.ending.status == ("complete" if front else "infeasible")
        assert np.allclose(sorted(recorder.points), sorted(front), rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("seed", range(4000, 4030))
def test_numbers_of_very_different_sizes(seed):
    check_wide(seed)


@pytest.mark.parametrize("name", ["''", "'on'"])
def test_a_lazy_bound(name):
    text = f"x, u = integer(max=1e9), binary()\nrequire(x <= 1e15 * u, {name})\n"
    assert run(model_of(text + "minimize('c', 1000 * (x > 0) + 7 * u + x + 2000 * max(0, 3 - x))")).points == {(1010,)}
