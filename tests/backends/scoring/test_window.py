"""The fast path of the CPU's Split, whose loops take blocks and runs of positions."""

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import Encoding
from tests.support import engine_on

DEPOTS = 4


def engine_with_ties(delivery, pickup, capacity):
    nodes = DEPOTS + len(delivery)
    instance = lrp.from_arrays(
        delivery=delivery,
        pickup=pickup,
        depot_costs=np.zeros(DEPOTS),
        depot_capacities=np.full(DEPOTS, 2**31),
        distances=np.random.default_rng(0).integers(0, 4, (nodes, nodes)),
        vehicle=lrp.Vehicle(capacity, 1),
    )
    return engine_on(CpuBackend(1), instance)


def split_tour(problem, depot, tour):
    """Returns the entries of the cheapest routes. Ties go to the longest last route."""
    arcs = problem.arcs.tolist()
    best = [(0, [])]
    for last in range(len(tour)):
        options = []
        delivery = peak = travel = 0
        for first in range(last, -1, -1):
            delivery += problem.delivery[tour[first]]
            peak = max(peak + problem.pickup[tour[first]], delivery)
            if peak > problem.capacity:
                break
            travel += arcs[tour[first]][tour[first + 1] if first < last else depot]
            options.append((best[first][0] + arcs[depot][tour[first]] + travel + problem.vehicle_cost, first))
        cost, first = min(options)
        best.append((cost, [*best[first][1], depot, *tour[first : last + 1]]))
    return best[-1][1]


def split_chromosome(problem, chromosome):
    tours = sorted((start - 1, depot) for depot, start in enumerate(chromosome[:DEPOTS]) if start)
    ends = [start for start, _ in tours[1:]] + [None]
    sequence = chromosome[DEPOTS:]
    return [
        node for (start, depot), end in zip(tours, ends) for node in split_tour(problem, depot, sequence[start:end])
    ]


@pytest.mark.parametrize("customers", [1, 7, 16, 17, 64])
@pytest.mark.parametrize("capacity", [9, 25, 70, 1000])
def test_routes_of_any_length_are_cut_as_a_plain_loop_cuts_them(customers, capacity):
    random = np.random.default_rng(customers)
    engine = engine_with_ties(*random.integers(0, 10, (2, customers)), capacity)
    chromosomes = random_rows(random, Encoding.CHROMOSOME, 8, DEPOTS, engine.nodes, 0)
    rows = engine.recode(chromosomes, Encoding.CHROMOSOME, Encoding.ROUTES)
    for chromosome, row in zip(chromosomes.tolist(), rows):
        assert row[row >= 0].tolist() == split_chromosome(engine.host, chromosome)


def test_a_repeated_customer_whose_demands_pass_32_bits_gets_a_route_each_time():
    customers = 20
    heavy = 2**31 - customers
    engine = engine_with_ties([heavy, *[1] * (customers - 1)], np.zeros(customers, int), 2**31 - 1)
    assert engine.shape.load_type == "int32"
    chromosome = engine.upload([[1, 0, 0, 0, *[DEPOTS] * customers]])
    assert engine.recode(chromosome, Encoding.CHROMOSOME, Encoding.ROUTES).tolist() == [[0, DEPOTS] * customers]
