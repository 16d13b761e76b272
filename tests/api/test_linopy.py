import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import moserve
from tests.api.programs import found

TOWNS, DAYS = pd.Index(["Oslo", "St. Ives"], name="town"), pd.Index([7, 3, 5], name="day")

pytestmark = pytest.mark.filterwarnings("ignore:.*absent slots", "ignore:Removing variable")


@pytest.fixture
def model():
    return linopy.Model()


@pytest.mark.parametrize("freeze", [False, True])
def test_masks_coordinates_and_scaling(model, freeze):
    is_open = xr.DataArray([[True, False, True], [True, True, False]], [TOWNS, DAYS])
    most = xr.DataArray([[1, 4], [np.nan, 5], [3, np.nan]], [DAYS, TOWNS])
    x = model.add_variables(0, most, [TOWNS, DAYS], name="x", mask=is_open, scaling=10)
    limits = pd.Series([4.5, 0, np.inf], DAYS)
    model.add_constraints(x.sum("town") <= limits, name="cap", mask=limits > 0, freeze=freeze, scaling=3)
    model.add_objective(x * xr.DataArray([2, 1], [TOWNS]), sense="max")
    plan = moserve.solve(model).choose().load()
    assert plan.solution["variables"] == {"x[Oslo,7]": 1, "x[Oslo,5]": 3, "x[St. Ives,7]": 3.5, "x[St. Ives,3]": 5}
    assert list(plan.to_frame("Constraints")["constraint"]) == ["cap[7]"]
    np.testing.assert_array_equal(x.solution.transpose("town", "day"), [[1, np.nan, 3], [3.5, 5, np.nan]])
    assert model.objective.value == plan.values["objective"] == 16.5


def test_scalars_fixing_repeated_terms_and_removed_variables(model):
    model.add_variables(coords=[DAYS], name="gone")
    on, n = (
        model.add_variables(binary=True, coords=[DAYS], name="on"),
        model.add_variables(0, 9, name="n", integer=True),
    )
    model.remove_variables("gone")
    on.fix(pd.Series([1, 0, 1], DAYS))
    model.add_constraints(n + n + on.sum() <= 5)
    result = moserve.solve(model, maximize={"all": on + 1, "n": n}, minimize={"first": on.at[7] + n.at[()]})
    assert found(result) == [(5, 0, 1), (5, 1, 2)]
    model.remove_variables("n")
    with pytest.raises(moserve.ModelError, match="'n' has changed"):
        result.choose().load()
    with pytest.raises(moserve.ModelError, match="'n' uses a variable that was removed"):
        moserve.solve(model, maximize={"n": n})


def test_a_semicontinuous_variable_is_zero_or_within_its_bounds(model):
    x, n = model.add_variables(2, 3, name="x", semi_continuous=True), model.add_variables(name="n", integer=True)
    model.add_constraints(x == n)
    assert found(moserve.solve(model, maximize={"up": n}, minimize={"down": n})) == [(0, 0), (2, 2), (3, 3)]


REFUSED = {
    "objective 'objective' is quadratic": lambda m, x: m.add_objective((x * x).sum(), overwrite=True),
    "ordered set on 'x'": lambda m, x: m.add_sos_constraints(x, 1, "day"),
    "indicator constraint 'if'": lambda m, x: m.add_indicator_constraints(
        m.add_variables(binary=True), 1, x.sum() <= 1, name="if"
    ),
    r"variable 'y\[3\]' holds the number nan": lambda m, x: m.add_variables(
        0, pd.Series([1, np.nan, 1], DAYS), name="y"
    ),
    r"constraint 'c\[3\]' holds the number inf": lambda m, x: m.add_constraints(x >= 0, name="c").update(
        rhs=pd.Series([1, np.inf, 1], DAYS)
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_not_linear_is_refused_by_name(model, message):
    x = model.add_variables(0, 1, [DAYS], name="x")
    model.add_objective(x.sum())
    REFUSED[message](model, x)
    with pytest.raises(moserve.ModelError, match=message):
        moserve.solve(model)


def test_an_expression_of_another_model_is_refused(model):
    model.add_variables(0, 1)
    with pytest.raises(moserve.ModelError, match="another model"):
        moserve.solve(model, minimize={"cost": 2 * linopy.Model().add_variables()})
