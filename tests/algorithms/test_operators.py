"""The public operators."""

import pickle
from itertools import pairwise

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms import operators
from lrpspd_gpu.model.encodings import routes_of
from tests.fleets import amounts, fleet_rows, ruled
from tests.support import awkward, loose_rows

ENCODINGS = ["routes", "chromosome", "assignment", "string"]
INSTANCES = {
    "plain": lambda: awkward(4, 35, 5),
    "ruled": lambda: ruled(4, customers=14),
    "single": lambda: awkward(0, 1, 1),
}


def on(backend, instance, seed=1, threads=None):
    return lrp.Operators(lrp.Evaluator(instance, backend, threads), seed)


def use_all(ops, encoding="routes", count=5):
    """Every operator's answers, each of which the next one has checked."""
    loose, built = ops.random_rows(count, encoding), ops.construct(count, encoding)
    children = ops.crossover(built, loose, encoding)
    mutants = ops.mutate(children, 0.5, encoding)
    repaired = ops.repair(mutants, encoding)
    improved = ops.improve(repaired, 20, encoding)
    rows = ops.evaluator.decode(improved, encoding)
    moves = ops.random_moves(rows, 40)
    found = loose, built, children, mutants, repaired, improved, moves, ops.distance(built, improved, encoding)
    return [np.array(array) for array in (*found, ops.evaluator.score_moves(rows, moves).cost)]


@pytest.mark.parametrize(
    ("name", "encoding"), [*((name, "routes") for name in INSTANCES), *(("plain", e) for e in ENCODINGS[1:])]
)
def test_cuda_gives_the_same_bits(cuda, name, encoding):
    instance = INSTANCES[name]()
    np.testing.assert_equal(use_all(on("cuda", instance), encoding), use_all(on("cpu", instance), encoding))


def test_rows_stay_on_their_device(emulate):
    device, ops = emulate(), on("cuda", awkward(1, 12, 3))
    rows = ops.construct(3)
    assert all(map(device.owns, (rows, ops.mutate(rows), ops.improve(rows, 5), ops.random_moves(rows, 2))))
    assert not device.owns(ops.crossover(np.array(rows), np.array(rows)))


def test_the_seed_decides_and_each_call_draws_anew(monkeypatch):
    monkeypatch.setattr(operators, "_ENTRIES_IN_A_PART", 200)
    instance = awkward(2, 20, 3)
    np.testing.assert_equal(*(use_all(on("cpu", instance, threads=count), count=12) for count in (1, 3)))
    ops = on("cpu", instance)
    first, copy = ops.random_rows(9), pickle.loads(pickle.dumps(ops))
    assert (
        len(np.unique(np.vstack([first, second := ops.random_rows(9), on("cpu", instance, 2).random_rows(9)]), axis=0))
        == 27
    )
    assert np.array_equal(second, copy.random_rows(9))
    assert [len(array) for array in use_all(ops, count=0)] == [0] * 9


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["plain", "ruled"])
def test_improve_never_makes_a_row_worse(name, encoding):
    ops = on("cpu", INSTANCES[name]())
    for rows in ops.random_rows(30, encoding), ops.improve(ops.construct(30, encoding), 300, encoding):
        given = rows.copy()
        before, after = (ops.evaluator.evaluate(some, encoding) for some in (rows, ops.improve(rows, 30, encoding)))
        assert ((amounts(after) <= amounts(before)).all(axis=1) | (after.feasible & ~before.feasible)).all()
        assert np.array_equal(rows, given)


@pytest.mark.parametrize("make", [lambda: lrp.generate(50, 6), lambda: ruled(1, ["windows", "types", "max"], 20, 4)])
def test_construct_is_good_and_varied_and_repair_mends(make):
    ops = on("cpu", instance := make())
    rows, best = ops.construct(60), lrp.solve(instance, iterations=30).cost
    scores = ops.evaluator.evaluate(rows)
    assert scores.feasible.mean() > 0.9 and scores.cost.min() < 1.25 * best and len(np.unique(scores.cost)) > 50
    assert ops.evaluator.evaluate(ops.improve(rows, 1000)).cost.min() < 1.05 * best
    broken = fleet_rows(np.random.default_rng(0), instance, 40)
    assert (
        ops.evaluator.evaluate(ops.repair(broken)).feasible.mean()
        > 0.9
        > ops.evaluator.evaluate(broken).feasible.mean()
    )
    assert np.array_equal(ops.repair(rows)[scores.feasible], rows[scores.feasible])


def test_distance_is_the_share_of_arcs_that_only_one_row_has():
    def arcs(row):
        return {arc for route in routes_of(row, 3) for arc in pairwise([*route, route[0]])}

    ops, rows = on("cpu", instance := awkward(1, 6, 3)), loose_rows(np.random.default_rng(0), instance, 50)
    expected = [len(arcs(row) ^ arcs(rows[0])) / (len(arcs(row)) + len(arcs(rows[0]))) for row in rows]
    assert ops.distance(rows, rows[0]).tolist() == ops.distance(rows[:1], rows).tolist() == expected


def test_children_resemble_both_parents_and_mutants_their_rate():
    ops = on("cpu", lrp.generate(60, 4))
    mothers, fathers = ops.construct(50), ops.construct(50)
    children, apart = ops.crossover(mothers, fathers), ops.distance(mothers, fathers).mean()
    assert all(0.1 < ops.distance(children, parents).mean() < 0.9 * apart for parents in (mothers, fathers))
    assert not ops.distance(ops.crossover(mothers, mothers), mothers).any()
    changes = [ops.distance(ops.mutate(mothers, rate), mothers).mean() for rate in (0, 0.05, 1)]
    assert 0 == changes[0] < changes[1] < 0.3 < changes[2]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encoding_and_decoding_makes_no_plan_dearer(encoding):
    ops = on("cpu", lrp.generate(30, 4))
    before = ops.evaluator.evaluate(rows := ops.construct(20)).cost
    after = ops.evaluator.evaluate(ops.evaluator.encode(rows, encoding), encoding).cost
    assert (after <= before).all() and (encoding in ("chromosome", "assignment") or (after == before).all())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ops, good, bad: ops.crossover(good, bad), "fathers: row 1 is malformed: customer 2 is repeated"),
        (lambda ops, good, bad: ops.crossover(good, good[:1]), "2 mothers but 1 fathers"),
        (lambda ops, good, bad: ops.improve(bad), "row 1 is malformed"),
        (lambda ops, good, bad: ops.random_moves(bad, 3), "row 1 is malformed"),
        (lambda ops, good, bad: ops.evaluator.encode(bad, "string"), "row 1 is malformed"),
        (lambda ops, good, bad: ops.mutate(good, 1.5), "from 0 to 1"),
        (lambda ops, good, bad: ops.repair(good / 2), "integers"),
        (lambda ops, good, bad: ops.construct(-1), "whole number"),
        (lambda ops, good, bad: ops.random_rows(1, "genes"), "the encoding is one of"),
    ],
)
def test_malformed_arguments_are_named(call, message):
    with pytest.raises(lrp.InputError, match=message):
        call(on("cpu", awkward(0, 2, 2)), np.array([[0, 2, 3], [1, 3, 2]]), np.array([[0, 2, 3], [0, 2, 2]]))
