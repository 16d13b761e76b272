import re
from itertools import product
from math import inf, nan
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

import moserve
from tests.api.programs import found, front_of


@pytest.fixture
def model():
    model = pyo.ConcreteModel("plant")
    model.x = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(None, 4))
    model.y = pyo.Var(domain=pyo.RangeSet(1, 3))
    model.gain = pyo.Objective(expr=3 * model.x + 2 * model.y + 1, sense=pyo.maximize)
    model.cost = pyo.Objective(expr=2 * model.x + 3 * model.y)
    model.cost.deactivate()
    return model


def front_where(holds):
    pairs = product(range(5), range(1, 4))
    return front_of([(3 * x + 2 * y + 1, 2 * x + 3 * y) for x, y in pairs if holds(x, y)], [-1, 1])


def test_what_is_deactivated_does_not_count_except_objectives(model):
    model.off = pyo.Constraint(expr=model.x**2 <= 0)
    model.some = pyo.Constraint([1, 3], rule=lambda m, most: m.x <= most)
    model.old, model.new = pyo.Block(), pyo.Block()
    model.old.inner = pyo.Block()
    model.old.inner.row = pyo.Constraint(expr=model.y <= 1)
    model.old.goal = pyo.Objective(expr=model.y)
    model.old.either = Disjunction(expr=[[model.x == 0], [model.y == 1]])
    model.new.row = pyo.Constraint(expr=model.x + model.y <= 5)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    for part in (model.off, model.some[1], model.old):
        part.deactivate()
    result = moserve.solve(model)
    assert found(result) == front_where(lambda x, y: x <= 3 and x + y <= 5)
    assert (result.job["name"], result.objectives, model.cost.active) == ("plant", ["gain", "cost"], False)
    assert list(result.choose().to_frame("Constraints")["constraint"]) == ["some[3]", "new.row"]


def test_mutable_params_are_read_at_each_solve(model):
    model.p = pyo.Param(mutable=True, initialize=2)
    model.use = pyo.Expression(expr=model.p * model.x + model.y)
    model.row = pyo.Constraint(expr=pyo.inequality(model.p, model.use - 1, model.p**2 + 3))
    for p in (2, 1):
        model.p = p
        assert found(moserve.solve(model)) == front_where(lambda x, y, p=p: p <= p * x + y - 1 <= p**2 + 3)


def test_fixed_variables_hold_and_show_in_plans(model):
    model.rate, model.third = pyo.Var(), pyo.Var()
    model.rate.fix(2)
    model.third.fix(0.33333333)
    model.y.fix(7)  # outside its domain, which Pyomo's solvers do not mind either
    model.row = pyo.Constraint(expr=model.rate * model.x <= 5)
    model.rounded = pyo.Constraint(expr=3 * model.third == 1)
    result = moserve.solve(model)
    assert found(result) == [(15, 21), (18, 23), (21, 25)]
    assert result.choose(order=["gain"]).load().solution["variables"] == {"x": 2, "y": 7, "third": 0.33333333}
    assert [(v.value, v.fixed) for v in (model.x, model.y, model.rate)] == [(2, False), (7, True), (2, True)]
    model.third.fix(0.333)
    assert "rounded" in moserve.solve(model).job["message"]


def test_deep_expressions_and_conditions_on_fixed_variables(model):
    model.mode = pyo.Var(initialize=0)
    model.mode.fix()
    deep = model.x
    for _ in range(2000):
        deep = -(deep + model.y)
    model.row = pyo.Constraint(expr=pyo.Expr_if(model.mode >= 1, model.y, deep) <= 2)
    assert found(moserve.solve(model)) == front_where(lambda x, _: x <= 2)


def test_a_row_of_constants_is_not_dropped(model):
    model.p = pyo.Param(mutable=True, initialize=0.1)
    model.zero = pyo.Param(mutable=True, initialize=0)
    model.row = pyo.Constraint(expr=model.zero * model.x + model.p + 0.2 == 0.3)
    assert found(moserve.solve(model)) == front_where(lambda *_: True)
    model.p = 0.2
    result = moserve.solve(model)
    assert (result.status, len(result.to_frame())) == ("infeasible", 0)
    with pytest.raises(moserve.ToolError, match=r"infeasible.*row"):
        result.choose()


def test_indexed_objectives_odd_names_and_unused_variables():
    model = pyo.ConcreteModel()
    model.z = pyo.Var(["a b", "1", 1, "[<é>]"], domain=pyo.Binary)
    model.spare = pyo.Var(bounds=(2.5, inf), domain=pyo.Integers)
    model.alias = pyo.Reference(model.z)
    model.goal = pyo.Objective(["1", 1], rule=lambda m, key: m.z[key] + m.z["a b"] - m.z["[<é>]"], sense=pyo.maximize)
    plan = moserve.solve(model).choose().load()
    assert plan.values == {"goal['1']": 2, "goal[1]": 2}
    assert list(plan.solution["variables"]) == [model.z[key].name for key in ("a b", "1", 1)]
    assert ([z.value for z in model.z.values()], model.spare.value) == ([1, 1, 1, 0], 3)


def test_a_transformed_disjunction_is_solved(model):
    model.either = Disjunction(expr=[[model.x <= 1], [model.y >= 3]])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    result = moserve.solve(model, maximize={"gain": model.gain}, minimize={"cost": model.cost.expr})
    assert found(result) == front_where(lambda x, y: x <= 1 or y >= 3)


def _with(model, name, component):
    model.add_component(name, component)
    return component


def _using(variable):
    return pyo.Constraint(expr=variable >= 0)


def _fixed(variable):
    variable.fix()
    return variable


REFUSED = {
    "constraint 'odd' is not linear in x, y": lambda m: pyo.Constraint(expr=m.x * m.y <= 3),
    "objective 'odd' is not linear in x": lambda m: pyo.Objective(expr=abs(m.x)),
    "SOSConstraint 'odd'": lambda m: pyo.SOSConstraint(var=_with(m, "v", pyo.Var([1, 2])), sos=1),
    "Disjunction 'odd'.*gdp.bigm": lambda m: Disjunction(expr=[[m.x <= 1], [m.y >= 3]]),
    "LogicalConstraint 'odd'": lambda m: pyo.LogicalConstraint(expr=~_with(m, "b", pyo.BooleanVar())),
    "Complementarity 'odd'": lambda m: Complementarity(expr=complements(m.x >= 0, m.y >= 1)),
    "'odd.SOS2_sosconstraint'.*pw_repn": lambda m: pyo.Piecewise(
        m.y, m.x, pw_pts=[0, 1, 2, 4], f_rule=[1, 3, 1, 2], pw_constr_type="EQ"
    ),
    "domain of the variable 'v'": lambda m: _using(_with(m, "v", pyo.Var(domain=pyo.Set(initialize=[1, 3, 7])))),
    "'v' is fixed, but has no value": lambda m: _using(_fixed(_with(m, "v", pyo.Var()))),
    "variable 'v'.*nan": lambda m: _using(_with(m, "v", pyo.Var(bounds=(0, nan)))),
    "constraint 'odd'.*nan": lambda m: pyo.Constraint(expr=nan * m.x + m.y <= 3),
    "'odd'.*division by 0": lambda m: _using(m.x / _with(m, "p", pyo.Param(mutable=True, initialize=0))),
    "constraint 'odd' cannot be read": lambda m: _using(_with(m, "p", pyo.Param(mutable=True)) * m.x),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_not_linear_is_refused_by_name(model, message):
    model.odd = REFUSED[message](model)
    with pytest.raises(moserve.ModelError, match=message):
        moserve.solve(model)


def test_a_model_must_be_concrete_and_active(model):
    with pytest.raises(moserve.ModelError, match="create_instance"):
        moserve.solve(pyo.AbstractModel())
    model.deactivate()
    with pytest.raises(moserve.ModelError, match="deactivated"):
        moserve.solve(model, minimize={"x": model.x})


def test_the_manual_does_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out.splitlines()[-1] == code.rpartition("# ")[2].strip()
