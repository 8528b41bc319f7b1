import numpy as np
import pytest

import lrpspd_gpu as lrp
from tests.io.test_formats import SAMPLES, read_text
from tests.support import BENCHMARKS, CASES, needs_benchmarks

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0\n4 5 2 4 0 6 3\n5 6 0",
    "UPPER_ROW": "1 2 3 4\n5 6",
    "LOWER_COL": "1\n2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_COL": "1 2\n4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0\n4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_DIAG_COL": "0 1 0 2\n4 0 3 5 6\n0",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_matrix_layout(tmp_path, layout):
    text = f"DIMENSION: 4\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    instance = read_text(tmp_path, f"{text}{LAYOUTS[layout]}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n")
    assert np.array_equal(instance.distances(), MATRIX)


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        ("DISTANCE : 3", (3, None)),
        ("DISTANCE : 9\nSERVICE_TIME : 4", (None, 9)),
        ("DISTANCE : 999\nSERVICE_TIME : 4", (None, None)),
    ],
)
def test_distance_counts_service_times_and_is_dropped_if_it_cannot_bind(tmp_path, keys, limits):
    vehicle = read_text(tmp_path, SAMPLES["vrplib"].replace("CAPACITY", f"{keys}\nCAPACITY")).vehicle
    assert (vehicle.max_distance, vehicle.max_duration) == limits


@pytest.mark.parametrize(("name", "duration"), [("solomon", None), ("cordeau", 40)])
def test_formats_with_windows(tmp_path, name, duration):
    instance = read_text(tmp_path, SAMPLES[name])
    assert instance.customers[0] == lrp.Customer("1", 3, 4, 3, service_time=2, window=(5, 9))
    assert (instance.depots[0].window, instance.vehicle.count, instance.vehicle.max_duration) == ((0, 99), 2, duration)


def test_a_sol_file_is_checked_and_written(lrpspd, tmp_path):
    folder = CASES / "plans/vrplib-sol"
    assert "Cost 20.00 " in lrpspd("check", folder / "t.vrp", folder / "t.sol")[1]
    lrp.write_solution(instance := lrp.read(folder / "t.vrp"), lrp.read_solution(folder / "t.sol", instance), "out.sol")
    assert (tmp_path / "out.sol").read_text() == (folder / "t.sol").read_text()
    status, _, said = lrpspd("solve", "example", "-o", "example.sol")
    assert status == 2 and "names no depots" in said


@needs_benchmarks
@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("pyvrp/PR11A", 6655.548),
        ("pyvrp/X101-FSMFD", 3517024),
        ("pyvrp/X115-HVRP", 1941256),
        ("cvrp/X-n214-k11", 10856),
    ],
)
def test_published_plans_have_their_stated_costs(tmp_path, name, cost):
    instance = lrp.read(BENCHMARKS / f"{name}.vrp")
    report = lrp.check(instance, plan := lrp.read_solution(BENCHMARKS / f"{name}.sol", instance))
    assert report.feasible and report.cost == pytest.approx(cost, rel=2e-7)
    lrp.write_solution(instance, plan, tmp_path / "again.sol")
    assert set(lrp.read_solution(tmp_path / "again.sol", instance).routes) == set(plan.routes)


def case(name):
    return (CASES / f"readers/vrplib-{name}/t.vrp").read_text()


def report(instance, *routes):
    return lrp.check(instance, lrp.Solution([lrp.Route("1", list(route)) for route in routes]))


@pytest.mark.parametrize(("name", "cost"), [("backhaul-dropped", 30), ("windows-dropped", 20)])
def test_a_second_section_holds_too(tmp_path, name, cost):
    instance = read_text(tmp_path, case(name))
    assert not report(instance, "23").feasible and not report(instance, "32").feasible
    assert report(instance, "2", "3").feasible and report(instance, "2", "3").cost == cost


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("backhaul-dropped", "0 0 4", "0 1 4", "pickup of node 2 is 1 in PICKUP.*9 in BACKHAUL_SECTION"),
        ("backhaul-dropped", "BACKHAUL", "LINEHAUL", "delivery of node 2 is 4 in PICKUP.*9 in LINEHAUL_SECTION"),
        ("windows-dropped", "2 0 1000\n", "2 7 1000\n", "node 2: no time fits both"),
        ("scale", "SCALE : 100", "SCALE : abc", "SCALE: 'abc' is not a number"),
        ("scale", "SCALE : 100", "SCALE : 0", "SCALE must be a whole number"),
    ],
)
def test_contradictions_are_refused(tmp_path, name, old, new, cause):
    with pytest.raises(lrp.InputError, match=cause):
        read_text(tmp_path, case(name).replace(old, new))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (case("depot-service"), "SERVICE_TIME_SECTION: the service time of 6 at depot 1"),
        (case("scale").replace("SECTION\n1 0\n", "SECTION\n1 2\n"), "DEMAND_SECTION: the delivery of 2 at depot 1"),
        (case("backhaul-dropped").replace("BACKHAUL", "DEMAND"), "demands of DEMAND_SECTION are not used"),
        (case("backhaul-dropped").replace("2 0 0 1", "2 7 0 1"), "demands of PICKUP_AND_DELIVERY_SECTION"),
        (case("scale").replace("SCALE : 100", "SCALE : 50"), "SCALE : 50 is no power of ten"),
        (case("scale").replace("SCALE : 100", "EDGE_WEIGHT_FORMAT : LOWER_ROW"), "line 5: EDGE_WEIGHT_FORMAT is not"),
        (case("scale").replace("SCALE : 100", "NODE_COORD_TYPE : THREED_COORDS"), "line 5: NODE_COORD_TYPE is not"),
        (case("scale") + "DISTANCE : 3\n", "line 19: 'DISTANCE : 3' comes after EOF"),
        ("SCALE : 10\n" + SAMPLES["vrpspd"], "line 1: SCALE is not used"),
        (SAMPLES["solomon"].replace("99 0", "99 5"), "service time of 5 at depot 0"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_not_used_is_named(tmp_path, text, warning):
    with pytest.warns(UserWarning, match=warning):
        read_text(tmp_path, text)


@pytest.mark.parametrize("demands", [(0, 0), (3, 4), (11, 5)])
def test_a_section_that_adds_nothing_passes(tmp_path, demands):
    section = "DEMAND_SECTION\n1 0\n2 {}\n3 {}\nDEPOT".format(*demands)
    again = read_text(tmp_path, SAMPLES["vrpspd"].replace("DEPOT", section))
    assert again.customers == read_text(tmp_path, SAMPLES["vrpspd"]).customers


@pytest.mark.parametrize(("kind", "cost"), [("EUC_2D", 4.82), ("CEIL_2D", 4.84), ("EXACT_2D", 2 + 8**0.5)])
def test_scale_sets_the_precision(tmp_path, kind, cost):
    assert report(read_text(tmp_path, case("scale").replace("EUC_2D", kind)), "23").cost == pytest.approx(cost)


def test_an_option_wakes_a_rule_that_is_idle_in_the_file(tmp_path):
    path = tmp_path / "t.vrp"
    path.write_text(SAMPLES["vrplib"].replace("CAPACITY : 10", "CAPACITY : 2\nDISTANCE : 6.5"))
    assert lrp.read(path).vehicle.max_distance is None
    assert lrp.read(path, vehicle_capacity=10).vehicle.max_distance == 6.5
    path.write_text("SERVICE_TIME : 4\n" + SAMPLES["vrplib"])
    assert lrp.read(path, speed=60, max_duration=9).customers[0].service_time == 4
    path.write_text(SAMPLES["vrpspd"])
    assert lrp.read(path, speed=0.1).customers[0].window == (0, 999)
