import highspy
import numpy as np
import pytest

import moserve
from tests.api.programs import found

Type = highspy.HighsVarType


@pytest.fixture
def model():
    model = highspy.Highs()
    model.silent()
    return model


def add_objective(model, coefficients, weight, priority, offset=0, amount=0, share=0):
    objective = highspy.HighsLinearObjective()
    objective.coefficients, objective.weight, objective.offset = coefficients, weight, offset
    objective.priority, objective.abs_tolerance, objective.rel_tolerance = priority, amount, share
    model.addLinearObjective(objective)


def test_costs_offset_names_and_infinite_bounds(model):
    x, y = model.addVariable(lb=-model.inf, name="c1"), model.addVariable(ub=2.5)
    row = model.addConstr(x + y <= 1, name="room")
    model.addConstr(x - y <= model.inf)
    model.setObjective(x + 2 * y + 7, highspy.ObjSense.kMaximize)
    plan = moserve.solve(model).choose().load()
    assert (plan.values, plan.solution["variables"]) == ({"objective": 10.5}, {"c1": -1.5, "c1#2": 2.5})
    assert (model.val(x + 2 * y), model.constrValue(row)) == (3.5, 1)
    model.addVariable()
    with pytest.raises(moserve.ModelError, match="Columns were added"):
        plan.load()


def test_its_list_of_objectives_has_the_senses_that_highs_gives_it(model):
    x, y = model.addIntegral(0, 2, obj=5), model.addIntegral(0, 1)
    model.setMaximize()
    add_objective(model, [1, 3], weight=-2, priority=1, offset=10)
    add_objective(model, [1, 1], weight=1, priority=2)
    result = moserve.solve(model)
    assert found(result) == [(10, 0), (13, 1), (14, 2), (15, 3)]
    model.setOptionValue("blend_multi_objectives", False)
    model.run()
    theirs = list(model.vals([x, y]))
    result.choose(order=["objective_2"]).load()
    assert list(model.vals([x, y])) == theirs


@pytest.mark.parametrize(("amount", "share"), [(0, 0), (2, -1), (-1, 0.5), (2, 0), (0, 0.5)])
def test_priorities_and_tolerances_give_the_plan_that_highs_finds(model, amount, share):
    x = model.addIntegral(0, 8)
    add_objective(model, [1], weight=1, priority=1)
    add_objective(model, [1], weight=-1, priority=2, offset=2, amount=amount, share=share)
    ours = moserve.solve(model, goal="priorities").choose().values["objective_1"]
    model.setOptionValue("blend_multi_objectives", False)
    model.run()
    assert ours == model.val(x)


def test_two_tolerances_get_a_warning(model):
    model.addIntegral(0, 8)
    add_objective(model, [1], weight=1, priority=1, amount=1, share=0.1)
    with pytest.warns(UserWarning, match="two tolerances") as warned:
        moserve.solve(model)
    assert warned[0].filename == __file__


def test_a_semi_integer_is_zero_or_within_its_bounds(model):
    x = model.addVariable(3, 4, type=Type.kSemiInteger, name="lot")
    assert found(moserve.solve(model, maximize={"up": x + x}, minimize={"down": x})) == [(0, 0), (6, 3), (8, 4)]
    model.changeColBounds(0, 3, model.inf)
    with pytest.raises(moserve.ModelError, match="'lot' is unbounded"):
        moserve.solve(model, minimize={"down": x})


def test_what_is_not_linear_is_refused_by_name(model):
    model.addVariable(obj=1)
    other = highspy.Highs()
    with pytest.raises(moserve.ModelError, match="another model"):
        moserve.solve(model, minimize={"cost": other.addVariable()})
    add_objective(model, [1], weight=0, priority=1)
    with pytest.raises(moserve.ModelError, match="'objective_1' has the weight 0"):
        moserve.solve(model)
    model.passHessian(1, 1, highspy.HessianFormat.kTriangular, np.array([0, 1]), np.array([0]), np.array([2.0]))
    with pytest.raises(moserve.ModelError, match="quadratic"):
        moserve.solve(model)
