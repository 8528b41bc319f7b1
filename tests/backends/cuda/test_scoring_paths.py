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
# A power of ten scales the arcs to just below 2**31, so these decide whether the cost of a cut fits in 32 bits.
CUTS = {
    "ties in 32 bits": (3, 6, 2, 0),
    "ties in 64 bits": (1, 2, 2, 0),
    "some that save": (0, 9, 10, 1),
    "just within 32 bits": (0, 0.7, 1000, 0.74),
    "beyond 32 bits in some rows": (0, 1.25, 1000, 0),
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


@pytest.mark.parametrize("offset", [0, 1])
def test_moves_score_the_same_wherever_their_array_begins(emulate, offset):
    """Only a list that begins at a multiple of 16 bytes may be read a move at a time."""
    instance, random = with_arcs(*CUTS["some that save"], 25), np.random.default_rng(2)
    rows = random_rows(random, Encoding.ROUTES, 2, DEPOTS, NODES, 6)
    moves = random.integers([4, rows.shape[1], rows.shape[1], DEPOTS], size=(2, 50, 4), dtype=np.int32).reshape(2, -1)
    emulate()
    engine = engine_on(open_backend("cuda"), instance)
    shifted = engine.upload([0] * offset + moves.ravel().tolist())[offset:].reshape(moves.shape)
    found = engine.backend.download(engine.score_moves(engine.upload(rows), shifted))
    assert np.array_equal(found, engine_on(CpuBackend(1), instance).score_moves(rows, moves))


@pytest.mark.parametrize(("count", "warps"), [(1200, 8), (1201, 2), (400, 2)])
def test_few_rows_share_out_many_moves_if_those_divide_equally(emulate, count, warps):
    instance = lrp.generate(30, 3)
    on_cpu = lrp.Evaluator(instance, "cpu")
    operators = lrp.Operators(on_cpu)
    rows = operators.random_rows(2)
    moves = operators.random_moves(rows, count)
    emulate()
    on_cuda = lrp.Evaluator(instance, "cuda")
    engine = on_cuda._engine
    assert len(engine._spread_out(engine.upload(rows), engine.upload(moves.reshape(2, -1)))[0]) == warps
    assert np.array_equal(on_cuda.score_moves(rows, moves).cost, on_cpu.score_moves(rows, moves).cost)
