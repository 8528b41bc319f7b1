import math

import numpy as np

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.lns.depot_sets import DepotSets
from lrpspd_gpu.algorithms.lns.recombine import recombine
from lrpspd_gpu.backends.fixed_point import to_fixed_point


def towns(customer_points, depot_points, **facts):
    return lrp.from_arrays(customer_points=customer_points, depot_points=depot_points, **facts)


def test_recombination_takes_the_good_half_of_each_plan():
    points = [(x * side, y) for side in (1, -1) for x, y in ((10, 0), (10, 1), (10, 20), (10, 21))]
    p = to_fixed_point(towns(points, [(0, 0)], delivery=[1] * 8, depot_costs=[0], vehicle=lrp.Vehicle(2))).problem
    rows = np.array([[0, 1, 2, 0, 3, 4, 0, 5, 7, 0, 6, 8, -1], [0, 1, 3, 0, 2, 4, 0, 5, 6, 0, 7, 8, -1]])
    assert recombine(p, rows, math.inf).tolist() == [0, 1, 2, 0, 3, 4, 0, 5, 6, 0, 7, 8, -1]


def test_proposed_depot_sets_are_large_enough_and_of_several_sizes():
    p = to_fixed_point(lrp.generate(80, 12)).problem
    sets = DepotSets(p).promising(16, 0.1, np.random.default_rng(0))
    assert len(np.unique(sets, axis=0)) == 16 and len(set(sets.sum(axis=1))) >= 2
    assert (sets @ p.depot_capacity >= p.delivery.sum()).all()


def one_customer_to_a_depot(delivery):
    return towns(
        [(1, 0), (2, 0), (3, 0)],
        [(0, y) for y in range(5)],
        delivery=delivery,
        depot_costs=[100] * 5,
        depot_capacities=10,
        vehicle=lrp.Vehicle(20),
    )


def test_sets_that_cannot_hold_whole_lots_are_not_proposed():
    p = to_fixed_point(one_customer_to_a_depot([6, 6, 6])).problem
    assert DepotSets(p).promising(16, 0.1, np.random.default_rng(0)).sum(axis=1).min() == 3


def test_a_third_depot_opens_when_two_have_room_but_do_not_pack():
    result = lrp.solve(one_customer_to_a_depot([6, 6, 7]), backend="cpu", iterations=20)
    assert result.feasible and [depot.id for depot in result.report.depots] == ["D1", "D2", "D3"]


def test_large_instances_run_on_neighbour_lists():
    result = lrp.solve(lrp.generate(1500, 20), backend="cpu", iterations=15)
    assert result.feasible and result.cost < 0.8 * result.history[0].cost
