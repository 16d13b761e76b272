"""What-ifs and explanations, asked of a result or a plan."""

from dataclasses import replace

import numpy as np
import pytest

import moserve
from tests.api.programs import Program, found, in_highspy, in_linopy, in_pulp, in_pyomo

PROGRAM = Program.random(0)
MOVING = int((PROGRAM.upper - PROGRAM.lower).argmax())


@pytest.mark.parametrize(
    ("write", "pattern"), [(in_pyomo, "x[{}]"), (in_pulp, "x_{}"), (in_linopy, "x[{}]"), (in_highspy, "c{}")]
)
def test_a_what_if_is_the_changed_program_and_its_plan_loads(write, pattern):
    model, goals, read = write(PROGRAM)
    result, name = moserve.solve(model, **goals), pattern.format(MOVING)
    changed = replace(PROGRAM, lower=PROGRAM.lower.copy(), upper=PROGRAM.upper.copy())
    changed.lower[MOVING] += 1
    changed.upper[MOVING] += 2
    after = result.what_if(
        change={f"variables.{name}.max": changed.upper[MOVING]}, add=f"{name} >= {changed.lower[MOVING]}"
    )
    assert found(after) == changed.front() != found(result)
    plan = after.choose(order=["gain"]).load()
    assert changed.values(np.array(read())) == tuple(plan.values.values())


def test_a_plan_can_be_kept_close_compared_and_questioned():
    model, goals, read = in_pyomo(PROGRAM)
    result, name = moserve.solve(model, **goals), f"x[{MOVING}]"
    plan, other = result.choose(order=["gain"]).load(), result.choose(order=["cost"])
    before = np.array(read())
    close = plan.what_if(stay_close=True, add=f"{name} <= {before[MOVING] - 1}")
    nearest = close.choose(order=["changes"]).load()
    assert nearest.values["changes"] == np.count_nonzero(read() != before) > 0
    assert plan.explain(other)["changes"] == pytest.approx([other.values[k] - plan.values[k] for k in plan.values])
    assert [part["objective"] for part in plan.explain()["breakdown"]] == result.objectives
    assert plan.explain(add=f"{name} >= 99")["possible"] is False
    assert name in [entry["decision"] for entry in result.explain()["ranges"]]
    with pytest.raises(ValueError, match="different jobs"):
        plan.explain(nearest)
