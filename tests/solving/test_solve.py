"""What every algorithm promises."""

import os
import signal
from dataclasses import replace

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from lrpspd_gpu.io.research.catalogue import best_known
from lrpspd_gpu.solving import checkpoints
from lrpspd_gpu.solving.run import Run
from tests.support import EVERY, HEURISTICS, awkward, brute_force, needs_benchmarks, rectangle


def solve(instance, algorithm="lns", **settings):
    return lrp.solve(instance, algorithm, backend="cpu", **settings)


@pytest.mark.parametrize("algorithm", HEURISTICS)
def test_the_result_is_the_checkers_and_follows_the_seed(algorithm):
    instance = lrp.generate(60, 5, seed=2)
    settings = {"iterations": 3} if algorithm == "lns" else SHORT_RUNS[algorithm]
    first, again, other = (solve(instance, algorithm, seed=seed, **settings) for seed in (1, 1, 2))
    assert first.feasible and first.report == lrp.check(instance, first.solution)
    assert first.solution == again.solution != other.solution
    costs = [entry.cost for entry in first.history]
    assert costs == sorted(set(costs), reverse=True) and costs[-1] == first.cost


@pytest.mark.parametrize("algorithm", ["lns", "hga", "msa", "gails"])
def test_tiny_awkward_instances_reach_the_brute_force_optimum(algorithm):
    for seed in range(4):
        instance = awkward(seed, 4, 2)
        settings = {"population": 20, "parameters": {"delta": 10} if algorithm == "gails" else {}}
        assert solve(instance, algorithm, iterations=30, **settings).cost == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("algorithm", EVERY)
def test_degenerate_instances(algorithm):
    for customers, unit in (1, 1), (4, 0), (4, 1e-9), (4, 1e12):
        points = [(3 * unit, 4 * unit)] * customers
        instance = lrp.from_arrays(
            delivery=[unit] * customers,
            customer_points=points,
            depot_costs=[unit],
            depot_points=[(0, 0)],
            vehicle=lrp.Vehicle(4 * unit),
        )
        result = solve(instance, algorithm, iterations=3)
        assert result.feasible and result.cost == pytest.approx(11 * unit, rel=1e-9, abs=0)


@pytest.mark.parametrize("algorithm", EVERY)
def test_customers_that_do_not_pack_are_never_called_feasible(algorithm):
    instance = lrp.from_arrays(
        delivery=[6, 6, 6], depot_costs=[1, 1], depot_capacities=10, distances=[[1] * 5] * 5, vehicle=lrp.Vehicle(10)
    )
    result = solve(instance, algorithm, iterations=3)
    assert not result.feasible and result.report.violations and not result.history
    assert result.status == "infeasible"


@pytest.mark.parametrize("algorithm", EVERY)
def test_an_initial_plan_is_never_lost(algorithm):
    instance = lrp.generate(9, 2)
    good = solve(instance, iterations=20)
    assert solve(instance, algorithm, iterations=1, initial=good.solution).cost <= good.cost
    with pytest.raises(lrp.InputError, match="initial plan.*not visited"):
        solve(instance, algorithm, initial=lrp.Solution(good.solution.routes[1:]))


@pytest.mark.parametrize("algorithm", EVERY)
def test_a_time_limit_ends_a_run_that_would_go_on(algorithm):
    result = solve(lrp.generate(60, 5), algorithm, time_limit=0.05, iterations=10**9)
    assert result.status == "time limit" and result.solution.routes


@pytest.mark.parametrize("algorithm", EVERY)
def test_ctrl_c_returns_the_best_plan(algorithm, monkeypatch):
    offer = Run.offer

    def offer_and_interrupt(run, *args):
        monkeypatch.setattr(Run, "offer", offer)
        os.kill(os.getpid(), signal.SIGINT)
        return offer(run, *args)

    monkeypatch.setattr(Run, "offer", offer_and_interrupt)
    result = solve(lrp.generate(40, 4), algorithm, time_limit=600)
    assert result.status == "interrupted" and result.solution.routes
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("algorithm", ["lns", "hga", "mip-flow"])
def test_depots_can_be_forced_open_or_closed(algorithm):
    free = solve(rectangle(), algorithm, iterations=20)
    assert [depot.id for depot in free.report.depots] == ["B"]
    assert [depot.id for depot in solve(rectangle(), algorithm, iterations=20, closed_depots=["B"]).report.depots] == [
        "A"
    ]
    both = solve(rectangle(), algorithm, iterations=20, open_depots=["A", "B"])
    assert both.report.opening_cost == 170 and both.history[-1].cost == both.cost


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"parameters": {"heat": 1}}, "no parameter 'heat'"),
        ({"parameters": {"cooling_rate": 2}}, "from 0.01 to"),
        ({"population": 2.5}, "whole number"),
        ({"time_limit": 0}, "above 0"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"closed_depots": ["Z"]}, "no depot 'Z'"),
        ({"closed_depots": ["A", "B"]}, "every depot"),
        ({"population": 10**13}, "the largest that fits here is"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(lrp.InputError, match=cause):
        solve(rectangle(), "hga", **settings)


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("stop_at", [1, 5])
def test_a_resumed_run_ends_as_an_uninterrupted_one(algorithm, stop_at, tmp_path, monkeypatch):
    instance, settings = lrp.generate(30, 5), SHORT_RUNS[algorithm] | {"iterations": 9}
    whole, save, path = solve(instance, algorithm, **settings), checkpoints.save, tmp_path / "state.npz"

    def save_and_die(driver, path):
        save(driver, path)
        if driver.run.iteration == stop_at:
            raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(checkpoints, "save", save_and_die)
        solve(instance, algorithm, checkpoint=path, checkpoint_every=0, **settings)
    resumed = solve(instance, algorithm, checkpoint=path, **settings)
    assert resumed.solution == whole.solution
    assert [entry[1:] for entry in resumed.history] == [entry[1:] for entry in whole.history]


def test_a_foreign_or_damaged_checkpoint_is_refused_and_kept(tmp_path):
    path = tmp_path / "state.npz"
    solve(rectangle(), iterations=2, checkpoint=path)
    with pytest.raises(lrp.InputError, match="differs in its seed"):
        solve(rectangle(), iterations=2, seed=5, checkpoint=path)
    with pytest.raises(lrp.InputError, match="differs in its instance"):
        solve(replace(rectangle(), vehicle=lrp.Vehicle(11)), iterations=2, checkpoint=path)
    path.write_bytes(broken := path.read_bytes()[:500])
    with pytest.raises(lrp.InputError, match="damaged"):
        solve(rectangle(), iterations=2, checkpoint=path)
    assert path.read_bytes() == broken


@pytest.mark.parametrize("seed", range(2))
def test_gails_finds_the_mip_optimum_of_its_own_problem(seed):
    instance = lrp.generate_derbel("S1", seed=seed)
    optimum = solve(instance, "mip-flow")
    best = min((solve(instance, "gails", seed=run, iterations=15) for run in range(5)), key=lambda result: result.cost)
    assert optimum.status == "optimal" and best.cost == pytest.approx(optimum.cost)
    assert len(best.solution.routes) == len(best.report.depots)


def test_ils_alone_improves_on_its_start():
    result = solve(lrp.generate_derbel("S2"), "gails", parameters={"ils_only": True})
    assert result.feasible and result.status == "finished" and len(result.history) > 1


@needs_benchmarks
@pytest.mark.parametrize(
    ("algorithm", "name", "iterations", "tolerance"),
    [
        ("lns", "prodhon/20-5-1a/Z", 100, 1e-7),
        ("lns", "barreto/Gaskell67-21x5/W", 100, 1e-7),
        ("lns", "prodhon/20-5-1a", 100, 0),
        ("lns", "barreto/Perl83-55x15/W", 300, 0.01),
        ("hga", "prodhon/20-5-2a/W", None, 5e-4),
        ("msa", "prodhon/20-5-1b/X", 60, 1e-3),
    ],
)
def test_published_costs_are_reached(algorithm, name, iterations, tolerance):
    costs = (solve(lrp.read(name), algorithm, seed=seed, iterations=iterations).cost for seed in range(5))
    assert any(cost <= best_known(name) * (1 + tolerance) for cost in costs)
