import dataclasses
import itertools
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import user_batch
from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.backends.engine import Engine
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import Encoding
from tests.support import awkward, checked, loose_rows, rectangle, table

ENCODINGS = ["chromosome", "string", "assignment"]


def encoded(instance, name, count, seed=0):
    return random_rows(
        np.random.default_rng(seed), Encoding[name.upper()], count, instance.num_depots, len(instance.sites), 4
    )


def all_moves(row, depots):
    length, route = int((row >= 0).sum()), (row < depots).cumsum()
    for i, j in itertools.product(range(length), repeat=2):
        yield lrp.Move.OPT, i, j, 0
        if row[i] >= depots:
            yield lrp.Move.INSERT, i, j, 0
            if row[j] >= depots:
                yield lrp.Move.SWAP, i, j, 0
        if route[i] != route[j]:
            yield lrp.Move.MERGE, i, j, (i + j) % depots


def test_scores_worked_out_by_hand():
    scores = lrp.Evaluator(rectangle(), "cpu").evaluate([[0, 2, 3, 4, -1, -1], [0, 3, 2, 4, 1, -1], [1, 4, 0, 0, 2, 3]])
    assert scores.cost.tolist() == [100 + 20 + 2 * 14, 100 + 20 + 2 * 16, 170 + 40 + 2 * (6 + 12)]
    assert scores.load_excess.tolist() == [1, 6, 0]  # the peaks are 11 and 16, in mid-route
    assert scores.feasible.tolist() == [False, False, True]


@pytest.mark.parametrize("seed", range(25))
def test_rows_agree_with_the_checker(seed):
    instance = awkward(seed)
    rows = loose_rows(np.random.default_rng(seed), instance, 20)
    np.testing.assert_allclose(
        table(lrp.Evaluator(instance, "cpu").evaluate(rows)), [checked(instance, row) for row in rows]
    )


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u4", "i8", "u8", ">i4"])
def test_any_dtype_and_stride(dtype):
    instance = awkward(1, 9, 3)
    evaluator, rows = lrp.Evaluator(instance, "cpu"), encoded(instance, "routes", 30)
    expected, typed = evaluator.evaluate(rows).cost, rows.astype(dtype)
    for view in typed, np.asfortranarray(typed), typed.repeat(2, axis=1)[:, ::2], typed[::-1].copy()[::-1]:
        assert np.array_equal(evaluator.evaluate(view).cost, expected)
    assert evaluator.evaluate(typed[:0]).cost.shape == (0,)


MALFORMED = [
    ("routes", [0, 2, 3, 5, -1], "5 in column 3 is out of range"),
    ("routes", [0, 2, 3, 4, -2], "out of range"),
    ("routes", [0, 2, 3, 2**32 + 4, -1], "out of range"),
    ("routes", [0, 2, 3, -1, -1], "customer 4 is missing"),
    ("routes", [0, 2, 3, 3, -1], "customer 3 is repeated"),
    ("routes", [0, 2, 3, 4, 2], "customer 2 is repeated"),
    ("routes", [2, 0, 3, 4, -1], "does not begin with a depot"),
    ("routes", [-1, 0, 2, 3, 4], "does not begin with a depot"),
    ("routes", [0, 2, -1, 3, 4], "after the -1 padding"),
    ("routes", [-1] * 5, "does not begin with a depot"),
    ("chromosome", [2, 0, 2, 3, 4], "no depot starts at position 1"),
    ("chromosome", [1, 1, 2, 3, 4], "same position"),
    ("chromosome", [1, 4, 2, 3, 4], "out of range"),
    ("chromosome", [1, 0, 2, 3, 3], "repeated"),
    ("assignment", [0, 2, 0, 2, 3, 4], "out of range"),
    ("assignment", [0, 1, 0, 2, 3, 1], "out of range"),
    ("string", [0, 2, 3, 4, -1], "depot 1 is missing"),
    ("string", [2, 0, 1, 3, 4], "does not begin with a depot"),
    ("string", [0, 1, 2, 3, 9], "out of range"),
]
WELL_FORMED = {
    "routes": [0, 2, 3, 4, -1],
    "chromosome": [1, 0, 2, 3, 4],
    "assignment": [0, 0, 1, 2, 3, 4],
    "string": [0, 2, 1, 3, 4],
}


def refuses_malformed_rows(backend):
    evaluator = lrp.Evaluator(rectangle(), backend)
    for encoding, row, cause in MALFORMED:
        with pytest.raises(lrp.InputError, match=f"row 1 is malformed.*{cause}"):
            evaluator.evaluate([WELL_FORMED[encoding], row, WELL_FORMED[encoding]], encoding)
    for move, cause in [
        ((4, 1, 2, 0), "kind"),
        ((0, 0, 2, 0), "holds a depot"),
        ((1, 1, 5, 0), "positions"),
        ((3, 1, 2, 0), "same route"),
        ((3, 1, 4, 2), "not a depot"),
    ]:
        with pytest.raises(lrp.InputError, match=f"move 1 of row 0 is malformed.*{cause}"):
            evaluator.score_moves([[0, 2, 3, 1, 4, -1]], [[(0, 1, 2, 0), move]])


def test_malformed_rows_and_moves_are_named_on_the_cpu():
    refuses_malformed_rows("cpu")


def test_malformed_rows_and_moves_are_named_on_cuda(cuda):
    refuses_malformed_rows("cuda")


@pytest.mark.parametrize(
    "rows", [np.zeros((2, 5)), [[0, 2, 3, 4], [0]], np.zeros((2, 0), int), np.zeros((1, 1, 4), int)]
)
def test_arrays_that_are_not_rows_are_refused(rows):
    with pytest.raises(lrp.InputError):
        lrp.Evaluator(rectangle(), "cpu").evaluate(rows)


@pytest.mark.parametrize("seed", range(12))
def test_split_is_the_best_of_all_cuts(seed):
    instance = awkward(seed, 7, 2)
    evaluator, chromosomes = lrp.Evaluator(instance, "cpu"), encoded(instance, "chromosome", 4, seed)
    chromosomes[2:, :2] = [[4, 1], [1, 3]]
    for chromosome, found in zip(chromosomes, evaluator.evaluate(chromosomes, "chromosome").cost):
        starts, costs = {start - 1: depot for depot, start in enumerate(chromosome[:2]) if start}, []
        for cuts in itertools.product([False, True], repeat=7):
            row = []
            for position, customer in enumerate(chromosome[2:]):
                depot = starts[max(start for start in starts if start <= position)]
                row += [depot] * (cuts[position] or position in starts) + [customer]
            cost, overload, _ = checked(instance, row)
            costs += [cost] * (not overload)
        assert found == pytest.approx(min(costs))


def test_the_papers_encodings_decode_as_they_describe():
    evaluator = lrp.Evaluator(rectangle(), "cpu")
    # q does not fit after r and p, and the dummy ends a route that had room.
    assert evaluator.decode([[1, 4, 2, 3, 0, -1], [0, 1, 2, -1, 4, 3]], "string").tolist() == [
        [1, 4, 2, 3, -1, -1],
        [1, 2, 1, 4, 3, -1],
    ]
    assert evaluator.decode([[0, 3, 2, 4, 1]], "string").tolist() == [[0, 3, 0, 2, 4, -1]]
    assert evaluator.decode([[1, 0, 1, 4, 3, 2]], "assignment", split=False).tolist() == [[0, 3, 1, 4, 2, -1]]
    assert evaluator.decode([[3, 1, 2, 4, 3]], "chromosome", split=False).tolist() == [[1, 2, 4, 0, 3, -1]]


def test_moves_rearrange_a_row_as_documented():
    instance, row = awkward(0, 6, 2), [0, 2, 3, 4, 1, 5, 6, 7]
    cases = {
        (lrp.Move.INSERT, 1, 5, 0): [0, 3, 4, 1, 5, 2, 6, 7],
        (lrp.Move.SWAP, 6, 2, 0): [0, 2, 6, 4, 1, 5, 3, 7],
        (lrp.Move.OPT, 0, 3, 0): [0, 4, 3, 2, 1, 5, 6, 7],
        (lrp.Move.OPT, 1, 6, 0): [0, 2, 7, 1, 5, 6, 3, 4],
        (lrp.Move.MERGE, 5, 1, 0): [0, 0, 5, 6, 7, 2, 3, 4],
    }
    assert lrp.Evaluator(instance, "cpu").apply_moves([row] * 5, list(cases)).tolist() == list(cases.values())


@pytest.mark.parametrize("seed", range(20))
def test_every_move_scores_as_the_changed_row(seed):
    instance = awkward(seed, most=12)
    evaluator = lrp.Evaluator(instance, "cpu")
    for row in loose_rows(np.random.default_rng(seed), instance, 4):
        moves = np.array(list(all_moves(row, instance.num_depots)))
        changed = evaluator.apply_moves(np.tile(row, (len(moves), 1)), moves)
        assert np.array_equal(table(evaluator.score_moves(row, moves))[0], table(evaluator.evaluate(changed)))


@pytest.mark.parametrize(("customers", "depots"), [(1, 1), (5, 2), (31, 1), (33, 4), (70, 35)])
def test_cuda_equals_the_cpu(cuda, customers, depots):
    instance = awkward(customers, customers, depots)
    ours, theirs = lrp.Evaluator(instance, "cuda"), lrp.Evaluator(instance, "cpu")
    rows = loose_rows(np.random.default_rng(0), instance, 70)
    assert np.array_equal(table(ours.evaluate(rows)), table(theirs.evaluate(rows)))
    for name, split in itertools.product(ENCODINGS, [True, False]):
        batch = encoded(instance, name, 9)
        assert np.array_equal(ours.decode(batch, name, split=split), theirs.decode(batch, name, split=split))
    for row in rows[:3]:
        moves = np.array(list(all_moves(row, depots)))
        assert np.array_equal(table(ours.score_moves(row, moves)), table(theirs.score_moves(row, moves)))
        some = np.tile(row, (40, 1)), np.random.default_rng(0).choice(moves, 40)
        assert np.array_equal(ours.apply_moves(*some), theirs.apply_moves(*some))


def test_device_arrays_stay_on_the_device(cuda):
    instance = awkward(3, 9, 2)
    rows = encoded(instance, "routes", 10).astype(np.int64)
    scores = lrp.Evaluator(instance, "cuda").evaluate(cuda.upload(rows)[::2])
    assert np.array_equal(cuda.download(scores.cost), lrp.Evaluator(instance, "cpu").evaluate(rows[::2]).cost)


def test_a_batch_larger_than_device_memory_runs_in_chunks(emulate):
    device, instance = emulate(memory=20_000), awkward(3, 20, 2)
    rows, evaluator = encoded(instance, "routes", 600), lrp.Evaluator(instance, "cuda")
    assert np.array_equal(evaluator.evaluate(rows).cost, lrp.Evaluator(instance, "cpu").evaluate(rows).cost)
    assert rows.nbytes > device.memory and len(device.launched) > 1
    rows[577, 3] = 99
    with pytest.raises(lrp.InputError, match="row 577"):
        evaluator.evaluate(rows)


def test_prohibitive_arcs_do_not_blur_the_others(cuda):
    matrix = np.random.default_rng(0).integers(1, 999, (8, 8)) / 100
    matrix[2, 1] = matrix[5, 3] = 1e9
    instance = lrp.from_arrays(delivery=[1] * 7, depot_costs=[0], distances=matrix, vehicle=lrp.Vehicle(9))
    rows = encoded(instance, "routes", 30)
    for backend in "cpu", "cuda":
        np.testing.assert_allclose(
            table(lrp.Evaluator(instance, backend).evaluate(rows)), [checked(instance, r) for r in rows], 1e-12
        )


@pytest.mark.filterwarnings("ignore:This process")
def test_threads_concurrent_callers_and_fork_agree():
    instance = awkward(2, 30, 3)
    rows, evaluator = encoded(instance, "routes", 20_000), lrp.Evaluator(instance, "cpu", threads=3)
    expected = lrp.Evaluator(instance, "cpu", threads=1).evaluate(rows).cost
    with ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(scores.cost, expected) for scores in pool.map(evaluator.evaluate, [rows] * 8))
    if hasattr(os, "fork"):
        if not (child := os.fork()):
            os._exit(not np.array_equal(evaluator.evaluate(rows).cost, expected))
        assert os.waitpid(child, 0)[1] == 0


def test_threads_that_take_whole_parts_agree_and_name_the_first_bad_row(monkeypatch):
    monkeypatch.setattr(user_batch, "_BYTES_IN_A_PART", 5000)
    instance = awkward(2, 12, 3)
    rows, evaluator = encoded(instance, "routes", 3000), lrp.Evaluator(instance, "cpu", threads=3)
    assert np.array_equal(table(evaluator.evaluate(rows)), table(lrp.Evaluator(instance, "cpu", 1).evaluate(rows)))
    rows[1234:, 2] = 99
    with pytest.raises(lrp.InputError, match="row 1234 "):
        evaluator.evaluate(rows)


@pytest.mark.parametrize("count", [0, 1, 16, 4099])
@pytest.mark.parametrize("load_scale", [1.0, 30.0])
def test_both_twins_convert_to_units_exactly_as_numpy_divides(cuda, count, load_scale):
    random = np.random.default_rng(count)
    scores = random.integers(2**60, size=(count, 3)) >> random.choice([0, 30, 63], (count, 3))
    fixed = dataclasses.replace(to_fixed_point(rectangle()), cost_scale=1e7, load_scale=load_scale)
    expected = [*(scores / [1e7, load_scale, load_scale]).T, ~scores[:, 1:].any(axis=1)]
    for backend in open_backend("cpu", 1, None), open_backend("cuda", None, None):
        amounts, feasible = backend.empty((3, 2 + count), float), backend.empty((1, 2 + count), bool)
        assert Engine(fixed, backend).to_units(backend.upload(scores.T), amounts, feasible, 2)
        np.testing.assert_equal([*backend.download(amounts)[:, 2:], backend.download(feasible)[0, 2:]], expected)
