import numpy as np
import pandas as pd
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.model.distance import Distance, TravelTime


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("form", [np.asarray, list])
def test_a_narrow_matrix_meets_its_limit_exactly(kind, form):
    arcs = form(np.array([[0, 0.1, 0.3], [0.1, 0, 0.2], [0.3, 0.2, 0]], kind))
    vehicle = lrp.Vehicle(5, max_distance=0.6)
    instance = lrp.from_arrays(delivery=[1, 1], depot_costs=[0], distances=arcs, vehicle=vehicle)
    report = lrp.check(instance, lrp.Solution([lrp.Route("D1", ["C1", "C2"])]))
    assert report.feasible and report.cost == 0.6
    assert TravelTime(matrix=arcs).matrix[0, 1] == 0.1


@pytest.mark.parametrize(("kind", "bits"), [(np.float32, np.uint32), (np.float16, np.uint16)])
def test_every_narrow_float_is_the_decimal_that_it_prints_as(kind, bits):
    infinity = np.array(np.inf, kind).view(bits)
    matrix = np.random.default_rng(1).integers(0, infinity, (300, 300), bits, endpoint=True).view(kind)
    matrix[0, :4] = 0, np.inf, 1000, 0.001
    assert np.array_equal(Distance(matrix=matrix).matrix, matrix.astype(str).astype(float))


@pytest.mark.parametrize("kind", ["float32", "Float32"])
def test_a_narrow_float_keeps_its_decimal_beside_other_types(kind):
    frame = pd.DataFrame({"a": pd.array([0, 0.1, 0.3], kind), "b": [0.1, 0, 0.2], "c": [1, 2, 0]})
    instance = lrp.from_arrays(
        delivery=[np.float32(0.1), 1],
        depot_costs=[0],
        depot_capacities=np.float32(1.1),
        distances=frame,
        windows=frame[["a", "c"]][:2],
        customer_points=[np.float32([-0.1, 0.2]), (1, 2)],
        depot_points=[(0, 0)],
        speed=1,
        vehicle=lrp.Vehicle(5),
    )
    first, second = instance.customers
    assert instance.distance.matrix.tolist() == [[0, 0.1, 1], [0.1, 0, 2], [0.3, 0.2, 0]]
    assert (first.delivery, first.x, second.window, instance.depots[0].capacity) == (0.1, -0.1, (0.1, 2), 1.1)
