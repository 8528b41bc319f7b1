"""The evaluator under further rules: against the checker, and CUDA against the CPU."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import VEHICLE_STEP, Encoding
from tests.fleets import RULES, amounts, checked_amounts, fleet_rows, keeps_its_own_rules, ruled
from tests.test_evaluator import all_moves

pytestmark = pytest.mark.usefixtures("one_variant")
MIXES = [*([rule] for rule in RULES), ["windows", "counts"], ["windows", "duration"], RULES]
CLOSE = {"rtol": 1e-8, "atol": 1e-4}


def plain(row):
    return np.where(row < 0, row, row % VEHICLE_STEP)


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_scores_equal_the_checkers(rules):
    for seed in range(6):
        instance = ruled(seed, rules, customers=3 + 4 * seed, depots=4)
        rows = fleet_rows(np.random.default_rng(seed), instance, 30)
        scores, expected = (
            lrp.Evaluator(instance, "cpu").evaluate(rows),
            [checked_amounts(instance, row) for row in rows],
        )
        np.testing.assert_allclose(amounts(scores), expected, **CLOSE)
        assert scores.feasible.tolist() == [not found[1:].any() for found in expected]


@pytest.mark.parametrize("rules", [["windows"], ["types", "counts"], RULES], ids="+".join)
def test_a_move_scores_as_the_row_that_it_makes(rules):
    for seed in range(8):
        instance = ruled(seed, rules, customers=4 + seed)
        evaluator, (row,) = lrp.Evaluator(instance, "cpu"), fleet_rows(np.random.default_rng(seed), instance, 1)
        moves = list(all_moves(plain(row), instance.num_depots))
        moved = evaluator.apply_moves(np.tile(row, (len(moves), 1)), moves)
        assert np.array_equal(amounts(evaluator.score_moves(row, moves))[0], amounts(evaluator.evaluate(moved)))


@pytest.mark.parametrize("rules", [["windows"], ["arcs"], ["types", "stops", "distance", "duration"]], ids="+".join)
def test_split_finds_the_cheapest_cuts_that_keep_the_rules(rules):
    solved = 0
    for seed in range(10):
        instance, costs = ruled(seed, rules, customers=6, depots=1), []
        for cuts in itertools.product([False, True], repeat=5):
            row = [0, 1, *(node for cut, stop in zip(cuts, range(2, 7)) for node in [0, stop][not cut :])]
            plan = lrp.Solution.from_row(instance, row)
            if all(keeps_its_own_rules(instance, route) for route in plan.routes):
                costs.append(lrp.check(instance, plan).cost)
        scores = lrp.Evaluator(instance, "cpu").evaluate([1, *range(1, 7)], "chromosome")
        assert scores.feasible[0] == bool(costs) and (not costs or scores.cost[0] == pytest.approx(min(costs)))
        solved += bool(costs)
    assert solved


@pytest.mark.parametrize("rules", [["windows"], RULES], ids="+".join)
def test_cuda_gives_the_same_bits(cuda, rules):
    for seed, customers in enumerate([1, 9, 45]):
        instance, random = ruled(seed, rules, customers), np.random.default_rng(seed)
        if customers == 45:  # routes longer than a warp
            instance = replace(instance, vehicle=[replace(kind, capacity=None) for kind in instance.vehicles])
        rows, genes = fleet_rows(random, instance, 40), random_rows(random, Encoding.CHROMOSOME, 5, 3, 3 + customers, 0)
        moves = random.permutation(list(all_moves(plain(rows[0]), 3)))[:500]
        found = [
            (
                amounts(e.evaluate(rows)),
                amounts(e.score_moves(rows[0], moves)),
                e.decode(genes, "chromosome"),
                e.apply_moves(rows[0], moves[0]),
            )
            for e in (lrp.Evaluator(instance, "cuda"), lrp.Evaluator(instance, "cpu"))
        ]
        np.testing.assert_equal(*found)


@pytest.mark.parametrize("entry", [4 * VEHICLE_STEP, VEHICLE_STEP + 3, -VEHICLE_STEP, 2**31 - 1])
def test_an_entry_that_names_no_vehicle_and_depot_is_malformed(cuda, entry):
    for backend in "cuda", "cpu":
        with pytest.raises(lrp.InputError, match=f"row 1 is malformed: {entry} in column 2"):
            lrp.Evaluator(ruled(0, customers=2), backend).evaluate([[0, 3, 3 * VEHICLE_STEP, 4], [0, 3, entry, 4]])


@pytest.mark.parametrize("rules", [["windows"], RULES], ids="+".join)
def test_rows_of_64_bits_score_the_same_and_never_wrap(rules):
    evaluator = lrp.Evaluator(instance := ruled(0, rules, customers=20), "cpu")
    rows = fleet_rows(np.random.default_rng(0), instance, 30)
    wide = rows.astype(np.int64)
    assert np.array_equal(amounts(evaluator.evaluate(wide)), amounts(evaluator.evaluate(rows)))
    wide[7, 0] += 2**32
    with pytest.raises(lrp.InputError, match="row 7 is malformed"):
        evaluator.evaluate(wide)


@pytest.mark.parametrize("speed", [0.3, 40 / 60, 70 / 60, 3])
@pytest.mark.parametrize("shift", [0, 1.7e9])
def test_a_window_that_is_just_met_is_met_and_one_that_is_just_missed_is_missed(speed, shift):
    for miss in 0, 0.01:
        closes = shift + 4.2 / speed + 0.1 - miss
        instance = lrp.Instance(
            [lrp.Depot("D", 0, 0, window=(shift, None))],
            [lrp.Customer("a", 1.1, 0, service_time=0.1), lrp.Customer("b", 4.2, 0, window=(0, closes))],
            travel_time=lrp.TravelTime(speed),
        )
        feasible = lrp.check(instance, lrp.Solution.from_row(instance, [0, 1, 2])).feasible
        assert feasible == lrp.Evaluator(instance, "cpu").evaluate([0, 1, 2]).feasible[0] == (not miss)
