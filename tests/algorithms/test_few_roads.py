"""Networks in which most arcs are forbidden."""

from math import inf

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.backends.scaling import detours
from tests.support import CASES


def on_roads(matrix):
    customers = [lrp.Customer(f"C{node}", delivery=1) for node in range(1, len(matrix))]
    return lrp.Instance([lrp.Depot("D")], customers, distance=lrp.Distance(matrix=matrix))


RING = on_roads([[0, 1, inf, inf], [inf, 0, 2, inf], [inf, inf, 0, 3], [4, inf, inf, 0]])


def test_a_forbidden_arc_is_priced_as_the_way_around_it():
    assert detours.distances_with_detours(RING).tolist() == [[0, 1, 3, 6], [9, 0, 2, 5], [7, 8, 0, 3], [4, 5, 7, 0]]


def test_an_arc_of_no_length_is_a_road_and_no_way_around_counts_as_the_longest():
    dead_end = on_roads([[0, 0, inf], [2, 0, 5], [inf, inf, 0]])
    assert detours.distances_with_detours(dead_end).tolist() == [[0, 0, 5], [2, 0, 5], [5, 5, 0]]


def test_a_network_that_is_too_large_gets_no_detours(monkeypatch):
    monkeypatch.setattr(detours, "_MOST_SITES", 3)
    assert not to_fixed_point(RING, for_search=True).has_detours


def test_a_users_search_sees_the_checkers_costs(one_variant):
    seen = []

    def search(ops):
        seen.extend(ops.evaluator.evaluate([[0, 3, 2, 1]]).cost)
        yield [[0, 1, 2, 3]]

    assert lrp.solve(RING, search, iterations=1, backend="cpu").cost == 10
    assert seen == [lrp.check(RING, lrp.Solution([lrp.Route("D", ["C3", "C2", "C1"])])).cost]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_lns_comes_within_a_hundredth_of_the_best_known_plan(seed, one_variant):
    folder = CASES / "plans/sparse-arcs"
    instance = lrp.read(folder, vehicle_capacity=132, vehicle_cost=40)
    best_known = lrp.check(instance, lrp.read_solution(folder / "plan.json")).cost
    result = lrp.solve(instance, iterations=200, seed=seed, backend="cpu")
    assert result.feasible and result.cost <= 1.01 * best_known
