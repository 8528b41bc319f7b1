from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.lns.chains import Chains, Task
from lrpspd_gpu.algorithms.lns.depot_sets import DepotSets
from lrpspd_gpu.algorithms.lns.race import Race
from lrpspd_gpu.algorithms.lns.regions import cut, joined, tables
from lrpspd_gpu.algorithms.lns.rehoming import rehomed
from lrpspd_gpu.algorithms.lns.routes import Routes, depots_of
from lrpspd_gpu.algorithms.lns.schedule import THOROUGH, Schedule
from lrpspd_gpu.algorithms.lns.settings import LnsParameters, tuning_for
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.solving.run import Run
from tests.support import awkward, checked, engine_on, rectangle


def towns(customer_points, depot_points, **facts):
    return lrp.from_arrays(customer_points=customer_points, depot_points=depot_points, **facts)


def planned(seed, capacity):
    instance = replace(awkward(seed, 150, 5), vehicle=lrp.Vehicle(capacity, 9))
    row = lrp.solve(instance, backend="cpu", iterations=4).solution.to_row(instance, 300)
    return instance, engine_on(CpuBackend(1), instance), row


@pytest.mark.parametrize("capacity", [25, 200])
@pytest.mark.parametrize("seed", range(4))
def test_regions_hold_each_customer_once_and_share_out_exactly_the_depots_room(seed, capacity):
    instance, engine, row = planned(seed, capacity)
    p = engine.host
    regions = cut(Routes(p, row), depots_of(p, row), 15, 1, np.random.default_rng(seed))
    assert sorted(np.concatenate([region.customers for region in regions])) == list(range(5, 155))
    rooms = np.zeros((2, 5), int)
    for region in regions:
        rooms[:, region.depots] += region.rooms
    used = np.unique(row[(row >= 0) & (row < 5)])
    assert (rooms[:, used] == p.depot_capacity[used]).all()
    depots = tables(p, regions).depots
    parts = [region.nodes_of(region.local_row(row, depots, p), depots) for region in regions]
    assert checked(instance, joined(p, row, parts)) == pytest.approx(checked(instance, row))
    assert (len(regions) > 1) if capacity == 25 else (len(regions[0].starts) < len(regions[0].customers))


@pytest.mark.parametrize("capacity", [25, 200])
@pytest.mark.parametrize("seed", range(4))
def test_what_the_chains_gain_in_their_regions_the_checker_finds_in_the_joined_plan(seed, capacity):
    instance, engine, row = planned(seed, capacity)
    p, tuning = engine.host, tuning_for(engine.fixed, LnsParameters())
    regions = cut(Routes(p, row), depots_of(p, row), 15, 1, np.random.default_rng(seed))
    regions = [region._replace(opening=0 * region.opening) for region in regions]
    tasks = [Task(index, np.ones(5, bool), row) for index in range(len(regions))]
    chains = Chains.line_up(Run(instance, engine, seed, None, 1), tuning, regions, tasks, 40, tuning.fair_weight)
    before = chains.best_costs().sum()
    for _ in range(3):
        chains.advance(300, 0.3, 0.05, 0)
        chains.resample()
    plan = joined(p, row, chains.outcomes())
    old, new = (lrp.check(instance, lrp.Solution.from_row(instance, each)) for each in (row, plan))
    gain = (old.travel_cost + old.vehicle_cost) - (new.travel_cost + new.vehicle_cost)
    assert new.feasible and 0 < gain == pytest.approx((before - chains.best_costs().sum()) / engine.fixed.cost_scale)


def test_a_route_of_a_closed_depot_moves_to_its_cheapest_rotation():
    p = to_fixed_point(rectangle()).problem
    assert rehomed(Routes(p, np.array([0, 2, 3, 4])), np.array([False, True])).tolist() == [1, 4, 2, 3, -1, -1]


def test_a_trial_replaces_a_depot_that_the_plan_should_not_have(monkeypatch):
    monkeypatch.setattr(Race, "first_round", lambda race, state, initial: None)
    instance = towns([(1, 0), (2, 0)], [(0, 0), (9, 0)], delivery=[1, 1], depot_costs=[100, 10], vehicle=lrp.Vehicle(2))
    result = lrp.solve(instance, backend="cpu", iterations=40)
    assert (result.history[0].cost, result.cost) == (104, 26)


def proposed_for(instance, time_limit):
    run = Run(instance, engine_on(CpuBackend(1), instance), 0, time_limit, None)
    return DepotSets(run.engine.fixed).promising(16, 0.1, run)


def test_proposed_depot_sets_are_large_enough_and_of_several_sizes():
    instance = lrp.generate(80, 12)
    p = to_fixed_point(instance).problem
    sets = proposed_for(instance, time_limit=None)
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
    assert proposed_for(one_customer_to_a_depot([6, 6, 6]), time_limit=None).sum(axis=1).min() == 3


def test_a_third_depot_opens_when_two_have_room_but_do_not_pack():
    result = lrp.solve(one_customer_to_a_depot([6, 6, 7]), backend="cpu", iterations=20)
    assert result.feasible and [depot.id for depot in result.report.depots] == ["D1", "D2", "D3"]


def test_an_instance_too_large_for_one_chain_is_built_and_annealed_by_regions():
    result = lrp.solve(lrp.generate(1500, 20), backend="cpu", iterations=30)
    assert result.feasible and result.cost < 0.99 * result.history[0].cost


@pytest.mark.parametrize(("later", "sparsity"), [(0, 1), (50, 3)])
def test_windows_that_keep_close_customers_apart_make_an_instance_sparse(later, sparsity):
    """Each of four customers has one of three others in its own shift."""
    windows = [(0, 10), (later, later + 10)] * 2
    customers = [lrp.Customer(f"C{k}", k + 1, 0, window=window) for k, window in enumerate(windows)]
    instance = lrp.Instance([lrp.Depot("D", 0, 0)], customers, travel_time=lrp.TravelTime(1))
    assert tuning_for(to_fixed_point(instance), LnsParameters()).sparsity == sparsity


@pytest.mark.parametrize(("customers", "anneals", "polished"), [(100, None, False), (600, None, True), (600, 4, False)])
def test_the_anneals_fill_a_run_and_a_large_plan_is_polished_last(customers, anneals, polished):
    schedule, progress, kinds = Schedule(LnsParameters(anneals=anneals), customers, 2), 0.3, []
    while progress < 1 - 1e-9:
        progress += schedule.length(len(kinds), progress, regions=3, covered=1)
        kinds.append(schedule.kind(len(kinds)))
    assert progress == pytest.approx(1) and len(kinds) == (anneals or len(kinds))
    assert kinds[:2] == [THOROUGH] * 2 and (kinds[-1].region_size < 1) == polished


@pytest.mark.parametrize(("population", "heat"), [(2, 1), (8, 1), (32, 2), (1024, 3)])
def test_resampled_chains_start_their_thorough_anneals_hotter(population, heat):
    narrow, wide = (Schedule(LnsParameters(), 1000, chains) for chains in (1, population))
    thorough, polish = (wide.heat(number, 0.5, 4, 0) / narrow.heat(number, 0.5, 4, 0) for number in (1, 2))
    assert (thorough, polish) == pytest.approx((heat, 1))
