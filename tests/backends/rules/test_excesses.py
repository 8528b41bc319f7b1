"""The evaluator's excesses are the checker's at any magnitude, or else it warns."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.scaling.roads import scale_clock, scale_length
from tests import magnitudes
from tests.fleets import fleet_rows, ruled

pytestmark = pytest.mark.usefixtures("one_variant")
RULES = ["windows", "duration", "distance"]
EXCESSES = ["time_excess", "duration_excess", "distance_excess"]


def one_stop(x, y, closes, vehicle=None, depot_closes=None):
    depot = lrp.Depot("D", 0, 0, window=(0, depot_closes))
    customer = lrp.Customer("A", x, y, delivery=1, window=(0, closes))
    return lrp.Instance([depot], [customer], vehicle or lrp.Vehicle(5), travel_time=lrp.TravelTime(speed=1))


def assert_as_checked(instance, rows):
    """Returns the warnings. An excess that one names need only be above 0 where the checker's is."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scores = lrp.Evaluator(instance, "cpu").evaluate(rows)
    said = " ".join(str(warning.message) for warning in caught)
    reports = [lrp.check(instance, lrp.Solution.from_row(instance, row)) for row in rows]
    clock = max(site.window[0] if site.window else 0 for site in instance.sites)
    for name in EXCESSES:
        found, expected = getattr(scores, name), np.array([getattr(report, name) for report in reports])
        assert (found[expected > 0] > 0).all()
        if name == "distance_excess":
            noise = 1e-4 * np.median(instance.distances())
        else:  # the checker forgives 1e-12 of the clock at each stop
            noise = 1e-4 * np.median(magnitudes.travel_times(instance)) + 1e-11 * clock
        if name not in said:
            np.testing.assert_allclose(found, expected, rtol=1e-5, atol=noise, err_msg=name)
    return said


@pytest.mark.parametrize("change", magnitudes.CHANGES)
def test_excesses_are_the_checkers_or_a_warning_names_them(change):
    for seed in range(4):
        random = np.random.default_rng(seed)
        instance = change(ruled(seed, RULES, 6), random)
        said = assert_as_checked(instance, fleet_rows(random, instance, 20))
        assert not said or change in (magnitudes.in_two_seasons, magnitudes.with_huge_arcs)


@pytest.mark.parametrize("factor", [1, 1.0000001, 1e9 / 7])
def test_an_arc_far_above_every_limit_counts_in_full(factor):
    instance = one_stop(3000 * factor, 4000 * factor, 10, lrp.Vehicle(5, max_distance=10, max_duration=10))
    scores = lrp.Evaluator(instance, "cpu").evaluate([0, 1])
    way = 5000 * factor
    assert [getattr(scores, name)[0] for name in EXCESSES] == pytest.approx([way - 10, 2 * way - 10, 2 * way - 10])


def test_an_outlying_arc_leaves_the_others_their_digits_and_a_warning():
    distances = [[0, 1.234567, 1e12], [1, 0, 1], [1, 1, 0]]
    vehicle = lrp.Vehicle(5, max_distance=3.234567)
    instance = lrp.from_arrays(delivery=[1, 1], depot_costs=[0], distances=distances, vehicle=vehicle)
    with pytest.warns(UserWarning, match="distance_excess can differ .* at most 323.457"):
        evaluator = lrp.Evaluator(instance, "cpu")
    assert evaluator.evaluate([[0, 1, 2], [0, 2, 1]]).feasible.tolist() == [True, False]


@pytest.mark.parametrize("never", [1e15, 1e18, 1e100])
@pytest.mark.parametrize("closes, late", [(4, 18**0.5 - 4), (60, 0)])
def test_a_deadline_or_limit_that_no_route_can_reach_takes_no_digits(never, closes, late):
    instance = one_stop(3, 3, closes, lrp.Vehicle(5, max_distance=never, max_duration=never), depot_closes=never)
    scores = lrp.Evaluator(instance, "cpu").evaluate([0, 1])
    assert scores.time_excess[0] == pytest.approx(late, abs=1e-7) and scores.feasible[0] == (not late)
    assert scale_length(instance)[1].scale >= 1e8


@pytest.mark.parametrize("without_windows", [(), ("D",), ("D", "C1")])
def test_seconds_since_1970_keep_their_digits_and_the_narrow_clock(without_windows):
    def change(site):
        if site.id.startswith(without_windows):
            return replace(site, window=None)
        return magnitudes.moved(site, magnitudes.EPOCH)

    instance = magnitudes.with_sites(ruled(1, RULES, 8), change)
    tables, unit = scale_clock(instance, wide=False)
    assert tables.opens.dtype == np.int32 and unit.scale > 5e5
    assert not assert_as_checked(instance, fleet_rows(np.random.default_rng(0), instance, 30))
