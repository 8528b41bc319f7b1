import json
from dataclasses import replace

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import best_known
from tests.support import ROOT, needs_benchmarks, rectangle


def plan(*routes, forced=()):
    return lrp.Solution([lrp.Route(route[0], route[1:]) for route in routes], forced)


def test_costs_and_loads_worked_out_by_hand():
    report = lrp.check(rectangle(), plan("Apq", "Br"))
    assert (report.opening_cost, report.vehicle_cost, report.travel_cost) == (170, 40, 36)
    assert [route.loads for route in report.routes] == [(7, 2, 8), (3, 2)]
    assert report.feasible


def test_an_empty_route_opens_nothing_but_a_forced_depot_is_paid():
    assert lrp.check(rectangle(), plan("Aprq", "B")).opening_cost == 100
    assert lrp.check(rectangle(), plan("Aprq", forced=["B"])).opening_cost == 170


def test_every_broken_rule_is_listed():
    text = "\n".join(lrp.check(rectangle(), plan("Aqp", "Aq", "Zx")).violations)
    for rule in (
        "'Z' is unknown",
        "'x' is unknown",
        "'q' is visited 2",
        "'r' is not visited",
        "13 after customer 'q'",
        "total pickup of 15",
    ):
        assert rule in text


def line(deliveries, capacity, unit=1):
    points = [(unit * (i + 1), 0) for i in range(len(deliveries))]
    return lrp.from_arrays(
        delivery=deliveries,
        depot_costs=[0],
        depot_capacities=capacity,
        depot_points=[(0, 0)],
        customer_points=points,
        vehicle=lrp.Vehicle(capacity),
    )


@pytest.mark.parametrize(
    ("deliveries", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1, 0.2000000000000001], 0.3, False),
        ([1 / 3] * 3, 1, True),
        ([1e-12, 2e-12], 3e-12, True),
        ([5e17, 5e17, 1e-9], 1e18, False),
        ([4e30, 6e30], 1e31, True),
        ([0, 0], 0, True),
        ([2**53, 1], 2**53, False),
    ],
)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e15])
def test_the_checker_and_the_kernels_add_demands_exactly(deliveries, capacity, fits, unit):
    instance, row = line(deliveries, capacity, unit), range(len(deliveries) + 1)
    report, scores = (
        lrp.check(instance, lrp.Solution.from_row(instance, row)),
        lrp.Evaluator(instance, "cpu").evaluate([row]),
    )
    assert report.feasible == scores.feasible[0] == fits
    assert report.cost == pytest.approx(scores.cost[0], rel=1e-7, abs=0)


def test_a_degree_of_the_equator_is_111_kilometres():
    instance = replace(line([1], 1), distance=lrp.Distance("haversine"))
    assert lrp.check(instance, lrp.Solution.from_row(instance, [0, 1])).cost == pytest.approx(2 * 111.195, abs=0.001)
    assert instance.distances()[0, 1] == pytest.approx(111.195, abs=0.001)


def test_an_impossible_instance_says_why():
    with pytest.raises(lrp.InfeasibleError, match="'q' has a pickup of 7, above the vehicle's capacity of 6"):
        lrp.solve(replace(rectangle(), vehicle=lrp.Vehicle(6)))
    with pytest.raises(lrp.InfeasibleError, match="fall short by 2"):
        lrp.solve(line([4, 4, 4], 10))


@needs_benchmarks
def test_the_148_reference_plans_are_feasible_at_their_cost():
    stored = json.loads((ROOT / "data/reference/lrpspd-solutions.json").read_text())
    assert len(stored) == 148
    for name, routes in stored.items():
        report = lrp.check(
            lrp.read(name), lrp.Solution([lrp.Route(f"D{r[0]}", [f"C{c}" for c in r[1:]]) for r in routes])
        )
        assert report.feasible and report.cost == pytest.approx(best_known(name), abs=1e-4), name


@needs_benchmarks
def test_the_improved_plans_beat_their_reference():
    files = sorted((ROOT / "data/improved").glob("*.json"))
    assert files
    for file in files:
        stored = json.loads(file.read_text())
        report = lrp.check(lrp.read(stored["instance"]), lrp.read_solution(file))
        assert (
            report.feasible
            and report.cost == pytest.approx(stored["cost"])
            and report.cost < best_known(stored["instance"])
        )
