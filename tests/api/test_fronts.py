import numpy as np
import pytest

import moserve
from tests.api.programs import WRITERS, Program, found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("write", WRITERS)
def test_the_front_is_that_of_brute_force_and_each_plan_loads(write, seed):
    program = Program.random(seed)
    model, goals, read = write(program)
    result = moserve.solve(model, **goals)
    assert found(result) == program.front()
    for plan in list(result)[:: len(result) // 4 + 1]:
        plan.load()
        x = np.array(read())
        assert program.admits(x)
        assert program.values(x) == tuple(plan.values.values())


@pytest.mark.parametrize("write", WRITERS)
def test_an_objective_must_be_an_expression(write):
    model, goals, _ = write(Program.random(0))
    for wrong in ("x + y", [goals["maximize"]["gain"]], goals["maximize"]["gain"] <= 3, None):
        with pytest.raises(moserve.ModelError, match="objective 'odd'"):
            moserve.solve(model, minimize={"odd": wrong})
    with pytest.raises(TypeError, match="by name"):
        moserve.solve(model, maximize=goals["maximize"]["gain"])
    with pytest.raises(moserve.ModelError, match="no objective"):
        moserve.solve(model)


@pytest.mark.parametrize("write", WRITERS)
def test_objectives_keep_the_order_written_and_may_be_constant(write):
    program = Program.random(1)
    model, goals, _ = write(program)
    result = moserve.solve(model, minimize={"fee": 2.5}, maximize=goals["maximize"])
    assert (result.objectives, found(result)) == (["fee", "gain"], [(2.5, program.front()[-1][0])])
