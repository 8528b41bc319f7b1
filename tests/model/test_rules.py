"""The checker on the further rules, by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from tests.support import timed

PLAN = lrp.Solution([lrp.Route("A", "pq", "van"), lrp.Route("B", "r")])


def with_van(**changes):
    van, truck = timed().vehicles
    return replace(timed(), vehicle=[replace(van, **changes), truck])


def without_arcs(*arcs):
    matrix = timed().distances()
    matrix[tuple(zip(*arcs))] = np.inf
    return replace(timed(), distance=lrp.Distance(matrix=matrix))


def test_a_route_leaves_as_late_as_saves_waiting():
    report = lrp.check(timed(), PLAN)
    assert report.feasible and report.cost == 170 + (20 + 2 * 12) + (50 + 3 * 6)
    assert report.routes[0].schedule == ((10, 0, 10), (12, 0, 13), (14.5, 5.5, 21), (23.5, 0, 23.5))
    assert (report.routes[0].duration, report.routes[1].vehicle) == (13.5, "truck")


@pytest.mark.parametrize(
    ("instance", "routes", "message", "excess"),
    [
        (
            timed(),
            [("A", "qp", "truck"), ("B", "r")],
            "route 1: it reaches customer 'p' at 22.5, which is 10.5 after",
            {"time_excess": 10.5},
        ),
        (
            with_van(max_duration=13),
            None,
            "route 1: its duration of 13.5 exceeds the limit of 13 by 0.5, from depot 'A' on",
            {"duration_excess": 0.5},
        ),
        (with_van(max_distance=6), None, "route 1: its distance of 12 .* from customer 'q' on", {"distance_excess": 6}),
        (
            with_van(max_stops=1),
            None,
            "route 1: its 2 stops exceed the limit of 1, from customer 'q' on",
            {"stops_excess": 1},
        ),
        (
            without_arcs((2, 3)),
            None,
            "route 1: the arc from customer 'p' to customer 'q' is forbidden",
            {"forbidden_arcs": 1},
        ),
        (
            timed(),
            [("A", "pq", "van"), ("A", "r", "van")],
            "vehicle 'van': 2 routes use it, but its count is 1",
            {"fleet_excess": 1},
        ),
        (
            timed(),
            [("A", "pq", "truck"), ("B", "r", "van")],
            "route 2: vehicle 'van' may not start at depot 'B'",
            {"fleet_excess": 1},
        ),
        (timed(), [("A", "pq"), ("B", "r")], "route 1: it names no vehicle", {}),
        (timed(), [("A", "pq", "van"), ("B", "r", "bike")], "route 2: vehicle 'bike' is unknown", {}),
        (replace(timed(), max_depots=1), None, "2 depots are open, but at most 1 may be", {"depot_count_excess": 1}),
        (
            replace(timed(), min_depots=2),
            [("B", "pqr")],
            "1 depot is open, but at least 2 must be",
            {"depot_count_excess": 1},
        ),
    ],
)
def test_each_broken_rule_is_named_with_its_route_and_stop(instance, routes, message, excess):
    report = lrp.check(instance, lrp.Solution([lrp.Route(*route) for route in routes]) if routes else PLAN)
    assert len(report.violations) == 1 and re.match(message, report.violations[0]), report.violations
    assert excess.items() <= vars(report).items()


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (
            replace(timed(), travel_time=lrp.TravelTime(0.25)),
            "customer 'p' is reached at 16 at the earliest, but its window closes at 12",
        ),
        (replace(timed(), vehicle=lrp.Vehicle(8, count=1)), "the vehicles of the fleet fall short by 2"),
        (replace(timed(), vehicle=lrp.Vehicle(count=1, max_stops=2)), "the fleet can make 2 stops in all"),
        (replace(timed(), vehicle=lrp.Vehicle(max_distance=9)), "customer 'q' is farther .* needs 10"),
        (replace(timed(), vehicle=lrp.Vehicle(max_duration=5.5)), "customer 'q' takes 6 or more"),
        (without_arcs((0, 2), (1, 2), (3, 2), (4, 2)), "customer 'p' has no open road"),
        (replace(timed(), min_depots=3), "at least 3 depots must be open"),
    ],
)
def test_what_is_impossible_on_its_face_is_refused_with_the_cause(instance, message):
    with pytest.raises(lrp.InfeasibleError, match=message):
        lrp.solve(instance)


def test_a_customer_that_only_a_detour_reaches_is_served():
    assert lrp.solve(without_arcs((0, 3), (1, 3)), iterations=5, backend="cpu").feasible


def test_a_search_without_a_plan_says_what_its_best_one_breaks(lrpspd):
    clash = [replace(site, window=(10, 10)) for site in timed().customers]
    lrp.write_instance(replace(timed(), customers=clash, vehicle=lrp.Vehicle(count=2)), "clash.json")
    status, printed, _ = lrpspd("solve", "clash.json", "--iterations", 5)
    assert status == 1 and re.search(
        "infeasible:\n  (route .: it reaches .* which is [0-9.]+ after|vehicle .* 3 routes)", printed
    )
