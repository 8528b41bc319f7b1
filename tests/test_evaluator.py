import dataclasses
import itertools
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import user_batch
from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.backends.cuda import streaming
from lrpspd_gpu.backends.cuda.device import Device
from lrpspd_gpu.backends.engine import Engine
from lrpspd_gpu.backends.fixed_point import to_fixed_point
from lrpspd_gpu.backends.samples import moves_between_routes, random_rows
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


def layouts(array):
    """Yields the same numbers as they may lie in memory."""
    yield array
    yield np.asfortranarray(array)
    yield array.repeat(2, axis=1)[:, ::2]
    yield array[::-1].copy()[::-1]
    yield array.astype(array.dtype.newbyteorder())
    yield np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)  # read-only
    yield np.frombuffer(b"0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)  # not aligned


@pytest.fixture(params=["cpu", "emulator", "streamed emulator", pytest.param("streamed gpu", marks=pytest.mark.gpu)])
def path(request, monkeypatch):
    """Names a backend. On a streamed path any batch has several parts, and a row may exceed a buffer."""
    if "streamed" in request.param:
        monkeypatch.setattr(user_batch, "_LEAST_STREAMED_BYTES", 0)
        monkeypatch.setattr(user_batch, "BYTES_IN_A_STREAMED_PART", 600)
        monkeypatch.setattr(streaming, "BUFFER_BYTES", 64)
        monkeypatch.setattr(streaming, "_pipelines", {})
    if "emulator" in request.param:
        request.getfixturevalue("emulate")()
    if "gpu" in request.param:
        try:
            Device()
        except lrp.BackendError:
            pytest.skip("needs CuPy and an NVIDIA GPU")
    return "cpu" if request.param == "cpu" else "cuda"


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_any_dtype_and_layout(path, dtype):
    instance = awkward(1, 9, 3)
    evaluator, reference = lrp.Evaluator(instance, path), lrp.Evaluator(instance, "cpu")
    rows = encoded(instance, "routes", 13)
    moves = moves_between_routes(np.random.default_rng(0), rows, 3, instance.num_depots)

    def answers(evaluator, rows, moves):
        scores = table(evaluator.evaluate(rows)), table(evaluator.score_moves(rows, moves))
        return *scores, evaluator.apply_moves(rows, moves[:, 0]), lrp.Operators(evaluator).distance(rows, rows[::-1])

    expected = answers(reference, rows, moves)
    for some_rows, some_moves in zip(layouts(rows.astype(dtype)), layouts(moves.astype(dtype))):
        np.testing.assert_equal(answers(evaluator, some_rows, some_moves), expected)
    no_rows, no_moves = rows[:0].astype(dtype), moves[:0].astype(dtype)
    np.testing.assert_equal(answers(evaluator, no_rows, no_moves), [answer[:0] for answer in expected])
    assert evaluator.score_moves(rows, moves[:, :0].astype(dtype)).cost.shape == (13, 0)


@pytest.mark.parametrize(
    ("dtype", "value"),
    [
        *((dtype, np.iinfo(dtype).max) for dtype in ("u1", "u2", "u4", "u8", "i8")),  # These would wrap to -1.
        *(("i8", value) for value in (2**32, -(2**32), -(2**63))),  # These would wrap to 0.
        *(("u8", value) for value in (2**32, 2**63)),
    ],
)
def test_no_entry_wraps_into_a_valid_one(path, dtype, value):
    evaluator = lrp.Evaluator(rectangle(), path)
    good = np.array([[0, 2, 3, 4, 1]] * 20, dtype)
    rows = good.copy()
    rows[[17, 19], 4] = value
    for call in evaluator.evaluate, evaluator.decode, lrp.Operators(evaluator).distance:
        with pytest.raises(lrp.InputError, match=f"row 17 is malformed: {value} in column 4 is out of range"):
            call(rows, "routes" if call.__self__ is evaluator else good)
    moves = np.array([[lrp.Move.INSERT, 1, 2, 0]] * 20, dtype)
    moves[[17, 19], 2] = value
    for call, given in (evaluator.apply_moves, moves), (evaluator.score_moves, moves[:, None]):
        with pytest.raises(lrp.InputError, match=f"move 0 of row 17 is malformed: the positions 1 and {value} "):
            call(good, given)


def test_rows_cross_the_bus_in_their_own_type(emulate):
    device, instance = emulate(), awkward(1, 9, 3)
    evaluator, rows = lrp.Evaluator(instance, "cuda"), encoded(instance, "routes", 50)
    evaluator.evaluate(rows)
    beside_the_rows = set()
    for typed in map(rows.astype, ("i1", "i4", "u8")):
        device.transferred = 0
        evaluator.evaluate(typed)
        beside_the_rows.add(device.transferred - typed.nbytes)
    assert len(beside_the_rows) == 1 and device.launched.count("narrow_entries") == 1


class Exported:
    """Stands for another library's array, which has nothing but DLPack."""

    def __init__(self, array, kind=1):
        self.array, self.kind = array, kind

    def __dlpack_device__(self):
        return self.kind, 0

    def __dlpack__(self, *, dl_device=None, **request):
        if self.kind not in (1, 3) and dl_device != (1, 0):
            raise BufferError("it is not on the host")
        return self.array.__dlpack__(**request)


@pytest.mark.parametrize("kind", [1, 3, 8], ids=["host", "pinned", "Metal"])
def test_an_array_with_only_dlpack_is_taken(path, kind):
    instance = awkward(1, 9, 3)
    evaluator, rows = lrp.Evaluator(instance, path), encoded(instance, "routes", 6)
    moves = moves_between_routes(np.random.default_rng(0), rows, 3, instance.num_depots)
    found = evaluator.score_moves(Exported(rows[::2], kind), Exported(moves[::2], kind))
    assert np.array_equal(table(found), table(evaluator.score_moves(rows, moves))[::2])
    assert not lrp.Operators(evaluator).distance(Exported(rows, kind), rows).any()


def test_the_cpu_reads_another_librarys_array_in_place(monkeypatch):
    evaluator, rows = lrp.Evaluator(rectangle(), "cpu"), np.array([[0, 2, 3, 4]], np.int32)
    evaluate, given = Engine.evaluate, []
    monkeypatch.setattr(Engine, "evaluate", lambda engine, rows: given.append(rows) or evaluate(engine, rows))
    evaluator.evaluate(Exported(rows))
    assert np.shares_memory(given[0], rows)


def test_an_array_that_its_library_will_not_export_is_converted_or_refused(monkeypatch):
    evaluator, swapped = lrp.Evaluator(rectangle(), "cpu"), np.array([[0, 2, 3, 4]], ">i4")
    with pytest.raises(lrp.InputError, match="rows cannot be read.*byte order"):
        evaluator.evaluate(Exported(swapped))
    monkeypatch.setattr(Exported, "__array__", lambda self, **_: self.array, raising=False)
    assert evaluator.evaluate(Exported(swapped)).cost == evaluator.evaluate(swapped).cost


@pytest.mark.parametrize("refusal", [BufferError, NotImplementedError, TypeError, ValueError])
def test_an_array_whose_device_dlpack_cannot_name_is_converted(refusal):
    def refuse(*_, **__):
        raise refusal("unknown device")

    evaluator, rows = lrp.Evaluator(rectangle(), "cpu"), np.array([[0, 2, 3, 4]])
    array = SimpleNamespace(__dlpack__=refuse, __dlpack_device__=refuse, __array__=lambda **_: rows)
    assert evaluator.evaluate(array).cost == evaluator.evaluate(rows).cost


def test_without_cupy_an_array_on_a_gpu_is_copied_by_its_library_or_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    evaluator, rows = lrp.Evaluator(rectangle(), "cpu"), np.array([[0, 2, 3, 4]])
    assert evaluator.evaluate(Exported(rows, kind=2)).cost == evaluator.evaluate(rows).cost
    with pytest.raises(lrp.InputError, match="on a GPU, and CuPy is not installed"):
        evaluator.evaluate(SimpleNamespace(__cuda_array_interface__={}))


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


def test_prohibitive_arcs_do_not_blur_the_others(path):
    matrix = np.random.default_rng(0).integers(1, 999, (8, 8)) / 100
    matrix[2, 1] = matrix[5, 3] = 1e9
    instance = lrp.from_arrays(delivery=[1] * 7, depot_costs=[0], distances=matrix, vehicle=lrp.Vehicle(9))
    rows = encoded(instance, "routes", 30)
    evaluator = lrp.Evaluator(instance, path)
    np.testing.assert_allclose(table(evaluator.evaluate(rows)), [checked(instance, row) for row in rows], 1e-12)
    rows[[21, 29], 2] = 99
    with pytest.raises(lrp.InputError, match="row 21 "):
        evaluator.evaluate(rows)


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
        faults = backend.upload(np.zeros((1, 1), np.int32))
        Engine(fixed, backend).to_units(backend.upload(scores.T), amounts, feasible, 2, faults)
        assert not backend.download(faults).any()
        np.testing.assert_equal([*backend.download(amounts)[:, 2:], backend.download(feasible)[0, 2:]], expected)
