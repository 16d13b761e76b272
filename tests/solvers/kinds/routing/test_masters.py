from random import Random

import numpy as np
import pytest

from solvers.kinds.routing.column_generation import ColumnGeneration
from solvers.kinds.routing.generators import deliveries
from solvers.kinds.routing.master.restricted import CentralMaster, SimplexMaster
from solvers.kinds.routing.master.rows import FLEET, MasterRows
from solvers.kinds.routing.models import DeliveryModel
from solvers.search.queries import Query
from tests.support.solving import prepared

NO_STOP = np.zeros(1, np.int64)


@pytest.mark.parametrize("seed", range(4))
def test_the_interior_point_method_reaches_the_optimum_of_highs(seed):
    model = DeliveryModel(prepared({"kind": "vrptw", **deliveries(20, 2, Random(seed))})[0])
    query = Query(np.array([1, 0]), np.array([model.greatest[0], 750]))
    generation, rows = ColumnGeneration(model, 10**5, NO_STOP), MasterRows.of(model, query).narrowed(FLEET, 7, 8)
    list(generation.solve(rows, query, lambda _: None, 0))
    generation.cut()
    central, simplex = CentralMaster(model.size, NO_STOP), SimplexMaster(model.size, NO_STOP)
    central._solve_by_simplex = None  # so that it cannot fall back
    for master in (central, simplex):
        master.pose(rows.with_cuts(generation.cuts), generation.master.routes)
        master.solve(1e-7)
    assert central.value() == pytest.approx(simplex.value(), rel=1e-5)
