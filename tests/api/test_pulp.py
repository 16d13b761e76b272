from math import nan

import pulp
import pytest

import moserve
from tests.api.programs import found


@pytest.fixture
def model():
    return pulp.LpProblem("farm", pulp.LpMaximize)


def test_its_own_objective_is_solved_and_loaded(model):
    x, y = model.add_variable("x", 0), model.add_variable("y", upBound=1.5)
    model += 2 * x + 3 * y + 10, "profit"
    model += x + y <= 4, "land"
    model += x - y >= -20
    plan = moserve.solve(model).choose().load()
    assert (plan.values, pulp.value(model.objective), x.value()) == ({"profit": 19.5}, 19.5, 2.5)
    assert pulp.LpStatus[model.status] == "Optimal"
    assert list(plan.to_frame("Constraints")["constraint"]) == ["land", "_C1"]


def test_variables_of_one_name_stay_apart(model):
    a, b, c = (model.add_variable(name, cat="Binary") for name in ("x 1", "x-1", "x_1#2"))
    model += a + b + c == 1
    result = moserve.solve(model, maximize={"a": a, "b": b, "c": c})
    assert found(result) == [(0, 0, 1), (0, 1, 0), (1, 0, 0)]
    result.choose(order=["b"]).load()
    assert [a.value(), b.value(), c.value()] == [0, 1, 0]


def test_changes_after_building_count(model):
    x, y, z = (model.add_variable(name, 0, 9, "Integer") for name in "xyz")
    model += z + model.get_dummyVar()
    row = x + y <= 9
    model += row
    row.changeRHS(4)
    x.cat = "Binary"
    y.setInitialValue(2)
    y.fixValue()
    result = moserve.solve(model, maximize={"sum": x + y}, minimize={"x": x})
    assert found(result) == [(2, 0), (3, 1)]
    result.choose().load()
    assert pulp.value(model.objective) == 0
    row.changeRHS(2)
    assert found(moserve.solve(model, maximize={"sum": x + y})) == [(2,)]


def test_an_empty_sum_that_cannot_hold_is_infeasible(model):
    model += model.add_variable("x", 0, 1)
    model += pulp.lpSum([]) >= 1, "cover"
    result = moserve.solve(model)
    assert (result.status, "cover" in result.job["message"]) == ("infeasible", True)


def test_what_is_not_linear_is_refused_by_name(model):
    x = model.add_variable("x", cat="binary")
    model += x
    with pytest.raises(moserve.ModelError, match="'x' has the category 'binary'"):
        moserve.solve(model)
    x.cat, x.upBound = "Integer", nan
    with pytest.raises(moserve.ModelError, match="'x' holds the number nan"):
        moserve.solve(model)
    model.sos2["curve"] = {x: 1}
    with pytest.raises(moserve.ModelError, match="set 'curve'"):
        moserve.solve(model)
