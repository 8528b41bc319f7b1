"""What the exact models claim is true, however large, small or far apart the numbers are."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.mip import search
from lrpspd_gpu.solving.highs import solver
from tests import magnitudes
from tests.fleets import RULES, optimum, ruled

pytestmark = pytest.mark.usefixtures("one_variant")
EPOCH_SECONDS = Path(__file__).parents[1] / "cases/solver/mip-epoch-seconds"


def changed(seed, change, rules):
    """Returns four customers after one change, and after another that the seed picks."""
    random = np.random.default_rng([seed, 3])
    others = magnitudes.CHANGES if rules else magnitudes.OF_CAPACITIES_AND_COSTS
    instance = ruled(seed, rules, 4, 3 if "min" in rules else 2)
    return magnitudes.one_of(random, others)(change(instance, random), random)


def prove(instance, algorithm="mip-flow", **settings):
    return lrp.solve(instance, algorithm, backend="cpu", parameters={"warm_start": False}, **settings)


def assert_true_claims(instance, algorithm):
    best = optimum(instance)
    try:
        result = prove(instance, algorithm)
    except lrp.InfeasibleError:
        assert best is None
        return
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.feasible and result.cost == pytest.approx(best, rel=1e-6, abs=0)
        assert result.lower_bound <= best * (1 + 1e-7)


def exported_optimum(instance, path):
    lrp.write_mip(instance, path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus().name == "kOptimal" else None


@pytest.mark.parametrize("seed, change", list(enumerate(magnitudes.CHANGES)))
def test_the_flow_models_claims_are_brute_forces(seed, change):
    rules = ["windows", "duration", *np.random.default_rng(seed).choice(RULES, 3)]
    assert_true_claims(changed(seed, change, rules), "mip-flow")


@pytest.mark.parametrize("seed, change", list(enumerate(magnitudes.OF_CAPACITIES_AND_COSTS)))
def test_the_node_models_claims_are_brute_forces(seed, change):
    assert_true_claims(changed(seed, change, []), "mip-node")


@pytest.mark.parametrize("has_initial", [False, True])
def test_seconds_since_1970_give_the_optimum(has_initial):
    initial = lrp.read_solution(EPOCH_SECONDS / "today.json") if has_initial else None
    result = prove(lrp.read(EPOCH_SECONDS / "t.json"), initial=initial)
    assert result.status == "optimal" and result.cost == pytest.approx(319.61, abs=0.005)
    assert result.lower_bound <= result.cost


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_seconds_since_1970_give_the_optimum_in_an_exported_model(suffix, tmp_path):
    found = exported_optimum(lrp.read(EPOCH_SECONDS / "t.json"), tmp_path / f"model.{suffix}")
    assert found == pytest.approx(319.61, abs=0.005)


def test_an_exported_model_keeps_a_load_that_just_fills_the_smaller_vehicle(tmp_path):
    fleet = [lrp.Vehicle(1.2345678, 1, id="van"), lrp.Vehicle(2, 50, id="truck")]
    customers = [lrp.Customer("a", 3, 4, delivery=1.2345678, pickup=1.2345678)]
    assert exported_optimum(lrp.Instance([lrp.Depot("D", 0, 0)], customers, fleet), tmp_path / "model.lp") == 11


def test_an_exported_model_whose_numbers_lie_too_far_apart_says_so(tmp_path):
    instance = ruled(0, ["windows"], 4, 2)
    first, *others = instance.customers
    depots = [replace(depot, window=None) for depot in instance.depots]
    instance = replace(instance, depots=depots, customers=[replace(first, service_time=1e9), *others])
    instance = magnitudes.with_fleet(instance, lambda kind: replace(kind, max_duration=1e9 + 99))
    with pytest.warns(UserWarning, match="can blur this model's times"):
        lrp.write_mip(instance, tmp_path / "model.lp")


@pytest.mark.parametrize(
    "kind, vehicle, delivery",
    [("costs", lrp.Vehicle(5, 1e20), 1), ("costs", lrp.Vehicle(5, 0, 1e-9), 1), ("loads", lrp.Vehicle(1e12), 1e12)],
)
def test_an_exported_model_with_extreme_costs_or_loads_says_so(kind, vehicle, delivery, tmp_path):
    instance = lrp.from_arrays(delivery=[delivery, 1], depot_costs=[0], distances=[[1] * 3] * 3, vehicle=vehicle)
    with pytest.warns(UserWarning, match=f"can blur this model's {kind}"):
        lrp.write_mip(instance, tmp_path / "model.lp")


def test_a_vehicle_with_a_huge_rate_does_not_make_the_others_arcs_free():
    fleet = [lrp.Vehicle(5, 0, 1e20, id="never"), lrp.Vehicle(5, 1, id="van")]
    depots = [lrp.Depot("near", 0, 0, fixed_cost=9), lrp.Depot("far", 0, 90, fixed_cost=1)]
    result = prove(lrp.Instance(depots, [lrp.Customer("a", 0, 1, delivery=1)], fleet))
    assert (result.status, result.cost) == ("optimal", 12)


def test_a_bound_above_a_checked_plan_proves_nothing(monkeypatch):
    def overstated(*arguments):
        answer = solver.solve_program(*arguments)
        return replace(answer, bound=2 * answer.bound)

    monkeypatch.setattr(search, "solve_program", overstated)
    result = prove(lrp.read(EPOCH_SECONDS / "t.json"))
    assert result.feasible and (result.status, result.lower_bound) == ("finished", None)


def test_highs_gets_a_process_group_of_its_own_on_windows(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert solver._detached() == {"creationflags": 512}
