"""The paths that CUDA's Split and move scorer choose from the data, each against the CPU."""

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import Encoding
from tests.support import engine_on

CUSTOMERS, DEPOTS = 70, 4
NODES = CUSTOMERS + DEPOTS
# Each case has the least and the greatest arc, the number of different arcs, and the cost of a vehicle.
CUTS = {
    "ties": (1, 2, 2, 0),
    "some that save": (0, 9, 10, 1),
    "just within 32 bits": (0, 0.7, 1000, 0.74),
    "beyond 32 bits in some rows": (0, 1.15, 1000, 0),
    "far beyond 32 bits": (0, 2, 1000, 500),
}


def with_arcs(least, greatest, different, vehicle_cost, capacity):
    random = np.random.default_rng(0)
    delivery, pickup = random.integers(0, 10, (2, CUSTOMERS))
    return lrp.from_arrays(
        delivery=delivery,
        pickup=pickup,
        depot_costs=[1] * DEPOTS,
        distances=random.choice(np.linspace(least, greatest, different), (NODES, NODES)),
        vehicle=lrp.Vehicle(capacity, vehicle_cost),
    )


@pytest.mark.parametrize("cuts", CUTS)
def test_split_is_the_same_for_short_and_long_routes_beside_malformed_rows(cuda, cuts):
    rows = random_rows(np.random.default_rng(1), Encoding.CHROMOSOME, 23, DEPOTS, NODES, 0)
    rows[2, -1] = NODES
    rows[8:12, :DEPOTS] = 0
    rows[13, :DEPOTS] = 1, 5, 5, 0
    rows[14, :DEPOTS] = 1, 0, CUSTOMERS + 1, 0
    rows[15:18, :DEPOTS] = 0, 1, 0, 0
    for capacity in 9, 25, 70, None:
        instance = with_arcs(*CUTS[cuts], capacity)
        engines = [engine_on(backend, instance) for backend in (CpuBackend(1), open_backend("cuda"))]
        expected, found = (
            engine.backend.download(engine.recode(engine.upload(rows), Encoding.CHROMOSOME, Encoding.ROUTES))
            for engine in engines
        )
        assert np.flatnonzero(expected[:, 0] < 0).tolist() == [2, 8, 9, 10, 11, 13, 14]
        assert np.array_equal(found, expected)
