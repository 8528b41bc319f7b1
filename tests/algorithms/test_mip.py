import highspy
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import best_known
from tests.support import awkward, brute_force, needs_benchmarks, rectangle

pytestmark = pytest.mark.parametrize("formulation", ["flow", "node"])


def prove(instance, formulation, **parameters):
    return lrp.solve(instance, f"mip-{formulation}", backend="cpu", parameters=parameters)


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_is_brute_forces(formulation, seed):
    instance = awkward(seed, 4 + (seed == 0), 2)
    result = prove(instance, formulation, warm_start=False)
    assert result.status == "optimal" and result.gap < 1e-6
    assert result.cost == pytest.approx(brute_force(instance))


def test_customers_without_demand_form_no_loop_and_open_their_depot(formulation):
    points = [(100, 0), (101, 0), (102, 0)]
    instance = lrp.from_arrays(
        delivery=[0, 0, 0], customer_points=points, depot_costs=[7], depot_points=[(0, 0)], vehicle=lrp.Vehicle(5)
    )
    result = prove(instance, formulation, warm_start=False)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 211, pytest.approx(211))


def test_a_limit_gives_an_honest_status_and_bound(formulation):
    result = lrp.solve(lrp.generate(12, 3), f"mip-{formulation}", backend="cpu", iterations=1)
    assert result.status == "iteration limit" and 0 < result.lower_bound < result.cost and result.gap > 0


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum(formulation, suffix, tmp_path):
    lrp.write_mip(rectangle(), tmp_path / f"model.{suffix}", formulation)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(brute_force(rectangle()))


@needs_benchmarks
@pytest.mark.parametrize("name", ["Srivastava86-8x2/X", "Srivastava86-8x2/W", "Perl83-12x2/X", "Perl83-12x2/W"])
def test_published_optima_are_proven(formulation, name):
    result = prove(lrp.read(f"barreto/{name}"), formulation)
    assert result.status == "optimal" and result.cost == pytest.approx(best_known(f"barreto/{name}"), abs=1e-4)


def test_a_time_limit_that_falls_while_the_model_is_built_keeps_the_warm_start(formulation):
    result = lrp.solve(lrp.generate(350, 10), f"mip-{formulation}", backend="cpu", time_limit=0.5)
    assert result.status == "time limit" and result.feasible and result.lower_bound is None


def test_a_plan_that_only_fits_in_rounded_numbers_is_cut_off(formulation):
    instance = lrp.from_arrays(
        delivery=[1e30, 1e-9], depot_costs=[0], distances=[[1] * 3] * 3, vehicle=lrp.Vehicle(1e30)
    )
    result = prove(instance, formulation, warm_start=False)
    assert (result.status, result.cost, result.feasible) == ("optimal", 4, True)
