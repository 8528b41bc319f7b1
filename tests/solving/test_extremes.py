"""Huge, tiny and zero numbers, and depots that only just hold their customers."""

from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.solving import packing
from lrpspd_gpu.solving.run import Run
from tests.support import CASES, EVERY, awkward, brute_force, checked, engine_on, loose_rows, table

EXACT = ["lns", "mip-flow", "mip-node"]


def solve(instance, algorithm="lns", **settings):
    return lrp.solve(instance, algorithm, backend="cpu", **settings)


def extreme(seed):
    """Each kind of number comes from a few magnitudes, with zeros and repeats."""
    random = np.random.default_rng(seed)
    n, m = int(random.integers(1, 5)), int(random.integers(1, 4))

    def numbers(shape, powers):
        digits = random.choice([0, 1, 1, 2, 3, 7.5, random.random()], shape)
        values = [float(f"{d}e{random.choice(powers)}") for d in digits.ravel()]
        return np.reshape(values, shape)

    costs, loads = (random.integers(-9, 31, random.choice([1, 2, 3, 40])) for _ in range(2))
    delivery, pickup = numbers((2, n), loads)
    largest = max(delivery.max(), pickup.max())
    rooms = numbers((m,), loads)
    rooms[0] = random.choice([1, 2, 4]) * largest
    return lrp.from_arrays(
        delivery=delivery,
        pickup=pickup,
        depot_costs=numbers((m,), costs),
        depot_capacities=rooms,
        distances=numbers((n + m, n + m), costs),
        vehicle=lrp.Vehicle(random.choice([1, 2, 3]) * largest, numbers((), costs).item()),
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_algorithm_ends_and_the_exact_ones_equal_brute_force(seed):
    instance = extreme(seed)
    optimum = brute_force(instance)
    for algorithm in EVERY:
        try:
            result = solve(instance, algorithm, iterations={"lns": 30}.get(algorithm, 999 if algorithm in EXACT else 1))
        except lrp.InfeasibleError:
            assert optimum is None
            continue
        assert result.feasible == (optimum is not None), algorithm
        assert result.status != "infeasible" or optimum is None
        if algorithm in EXACT and optimum is not None:
            assert result.cost == pytest.approx(optimum, rel=1e-6, abs=0), algorithm
            assert algorithm == "lns" or (result.status == "optimal" and result.gap <= 1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_evaluator_prices_every_plan(seed):
    instance = extreme(seed)
    rows = loose_rows(np.random.default_rng(seed), instance, 20)
    scores, expected = (
        lrp.Evaluator(instance, "cpu").evaluate(rows),
        np.array([checked(instance, r) for r in rows], float),
    )
    np.testing.assert_allclose(scores.cost, expected[:, 0], rtol=1e-6)
    assert not (scores.feasible & expected[:, 1:].any(axis=1)).any()


def test_cuda_prices_outliers_as_the_cpu_does(cuda):
    instance = lrp.read(CASES / "plans/huge-arc", vehicle_capacity=10)
    ours, theirs = (lrp.Evaluator(instance, name).evaluate([[0, 1, 2, 3], [0, 1, 3, 2]]) for name in ("cuda", "cpu"))
    assert np.array_equal(table(ours), table(theirs)) and ours.cost.tolist() == [22, pytest.approx(2**63)]


@pytest.mark.parametrize("algorithm", EVERY)
def test_a_huge_arc_does_not_blur_the_others(algorithm):
    result = solve(lrp.read(CASES / "plans/huge-arc", vehicle_capacity=10), algorithm, iterations=20)
    assert result.cost == result.history[-1].cost == 22
    assert result.lower_bound is None or (result.status, result.lower_bound) == ("optimal", pytest.approx(22))


def test_a_depot_that_must_never_open_changes_nothing():
    instance = lrp.read(CASES / "plans/hang-zero-costs/huge.json")
    expected = solve(lrp.read(CASES / "plans/hang-zero-costs/zero.json"), iterations=50).cost
    assert solve(instance, iterations=50).cost == pytest.approx(expected)


@pytest.mark.parametrize("algorithm", ["lns", "mip-flow"])
def test_routes_stay_good_when_a_huge_cost_must_be_paid(algorithm):
    free = awkward(3, 4, 1)
    dear = replace(free, depots=[replace(free.depots[0], fixed_cost=1e20)])
    report = solve(dear, algorithm, iterations=50).report
    assert report.opening_cost == 1e20
    assert report.travel_cost + report.vehicle_cost == pytest.approx(brute_force(free) - free.depots[0].fixed_cost)


def test_costs_that_cannot_be_weighed_together_are_named(caplog):
    free = awkward(3, 4, 2)
    dear = replace(free, depots=[replace(d, fixed_cost=cost) for d, cost in zip(free.depots, (1e20, 1.234567891e20))])
    assert solve(dear, iterations=5).feasible and "e+20 are too far apart" in caplog.text


@pytest.mark.parametrize("algorithm", EVERY)
def test_zero_distances_end(algorithm):
    instance = lrp.read(CASES / "plans/hang-zero-costs/zero.json", cost_per_distance=0)
    nowhere = replace(instance, depots=[replace(depot, fixed_cost=0) for depot in instance.depots])
    result = solve(instance, algorithm, iterations=5)
    assert result.feasible and (result.cost == 300 or algorithm not in EXACT)
    assert solve(nowhere, algorithm, iterations=5).cost == 0


@pytest.mark.parametrize("algorithm", ["lns", "hga", "gcm"])
def test_depots_that_must_be_filled_exactly_are(algorithm):
    result = solve(lrp.read(CASES / "plans/tight-depots/t.json"), algorithm, iterations=10)
    assert result.feasible and {depot.delivery for depot in result.report.depots} == {1000}


@pytest.mark.parametrize("most_fillings", [0, 1000])
def test_both_models_of_packing_find_a_plan_or_prove_that_there_is_none(most_fillings, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_TRIES", most_fillings)
    for delivery, possible in ([6, 4, 7, 3], True), ([6, 6, 5, 3], False):
        instance = lrp.from_arrays(
            delivery=delivery, depot_costs=[1, 1], depot_capacities=10, distances=[[1] * 6] * 6, vehicle=lrp.Vehicle(9)
        )
        row, impossible = packing.pack_depots(Run(instance, engine_on(CpuBackend(1), instance), 0, None, None))
        assert impossible != possible and (not possible or checked(instance, row)[1:] == (0, 0))
