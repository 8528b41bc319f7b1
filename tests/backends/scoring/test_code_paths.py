"""The CPU's vector code, on each instruction set that the host has, against the checker and against CUDA."""

import os
import subprocess
import sys

import numpy as np
import pytest

from lrpspd_gpu.backends.choice import open_backend
from lrpspd_gpu.backends.cpu.backend import CpuBackend, instruction_set
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import Encoding, explain_fault
from tests.fleets import ruled
from tests.support import ROOT, awkward, checked, engine_on, loose_rows

SIZES = [(1, 1), (5, 2), (13, 3), (32, 2), (100, 10), (257, 40)]
PROCESSORS = {"AVX2": ("haswell", "+avx2,+bmi2,+fma"), "baseline vectors": ("generic", "")}


def damaged_rows(instance, count, dtype=np.int32):
    random, depots, nodes = np.random.default_rng(0), instance.num_depots, len(instance.sites)
    rows = loose_rows(random, instance, count).astype(dtype)
    values = [*range(-3, depots + 3), nodes - 1, nodes, 2**31 - 1, -(2**31)]
    values += [2**32, -(2**32) - 1] * (dtype == np.int64)
    for row in rows[::2]:
        row[random.integers(len(row) if random.random() < 0.5 else nodes - depots + 1)] = random.choice(values)
    return rows


def damaged_moves(instance, rows, count):
    random, depots = np.random.default_rng(0), instance.num_depots
    moves = random.integers([4, *[instance.num_customers + 8] * 2, depots], size=(len(rows), count, 4))
    damaged = random.random(moves.shape) < 0.02
    moves[damaged] = random.choice([-1, 4, depots, rows.shape[1], 2**30 + 1, 2**31 - 1, -(2**31)], damaged.sum())
    return moves.reshape(len(rows), -1)


def answers(backend):
    """What every scoring kernel gives, on good and on damaged input."""
    found = []
    for customers, depots in SIZES:
        instance, random = awkward(customers, customers, depots), np.random.default_rng(1)
        engine, rows = engine_on(backend, instance), loose_rows(random, instance, 6)
        sent, chromosomes = engine.upload(rows), random_rows(random, Encoding.CHROMOSOME, 9, depots, engine.nodes, 0)
        moved = backend.download(engine.apply_moves(sent, engine.upload(damaged_moves(instance, rows, 1))))
        results = (
            engine.evaluate(engine.upload(damaged_rows(instance, 80))),
            engine.score_moves(sent, engine.upload(damaged_moves(instance, rows, 1201))),
            engine.recode(engine.upload(chromosomes), Encoding.CHROMOSOME, Encoding.ROUTES),
        )
        found += [moved[moved[:, 0] >= 0].ravel(), *(backend.download(result).ravel() for result in results)]
    timed = ruled(0, ["windows"], customers=30)
    engine = engine_on(backend, timed)
    return np.concatenate([*found, engine.scores(engine.upload(damaged_rows(timed, 80))).ravel()])


@pytest.mark.parametrize(("customers", "depots"), SIZES)
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_exactly_the_damaged_rows_are_malformed_and_the_rest_agree_with_the_checker(customers, depots, dtype):
    instance = awkward(customers, customers, depots)
    engine, rows = engine_on(CpuBackend(1), instance), damaged_rows(instance, 600, dtype)
    scores = engine.scores(rows)
    faulty = np.array([bool(explain_fault(Encoding.ROUTES, row, depots, customers)) for row in rows.tolist()])
    assert np.array_equal(scores[:, 0] < 0, faulty)
    expected = [checked(instance, row) for row in rows[~faulty][:20]]
    np.testing.assert_allclose(scores[~faulty][:20] / [engine.fixed.cost_scale, 1, 1], expected)


@pytest.mark.parametrize(("customers", "depots"), SIZES)
def test_a_row_scores_the_same_beside_any_other_and_alone(customers, depots):
    instance = awkward(customers, customers, depots)
    engine, rows = engine_on(CpuBackend(1), instance), damaged_rows(instance, 41)
    alone = np.vstack([engine.scores(row[np.newaxis]) for row in rows])
    order = np.random.default_rng(0).permutation(len(rows))
    assert np.array_equal(engine.scores(rows[order]), alone[order])


@pytest.mark.parametrize(("customers", "depots"), [(1, 1), (4, 3), (9, 2), (30, 12), (200, 5)])
def test_long_lists_of_moves_score_as_they_do_one_by_one(customers, depots):
    instance = awkward(customers, customers, depots)
    engine, rows = engine_on(CpuBackend(1), instance), loose_rows(np.random.default_rng(0), instance, 8)
    moves = engine.upload(damaged_moves(instance, rows, 1501))
    together = engine.score_moves(rows, moves).T
    assert np.array_equal(together, engine.score_moves(rows.repeat(1501, axis=0), moves.reshape(-1, 4)).T)
    assert 0.02 < (together[:, 0] < 0).mean() < 0.98
    moved = engine.apply_moves(rows.repeat(1501, axis=0), moves.reshape(-1, 4))
    assert np.array_equal(moved[:, 0] < 0, together[:, 0] < 0)


def test_the_hosts_path_equals_cuda(cuda):
    assert np.array_equal(answers(CpuBackend(1)), answers(open_backend("cuda")))


@pytest.mark.parametrize("name", PROCESSORS)
def test_every_other_path_equals_the_hosts(name, tmp_path):
    if name == "AVX2" and instruction_set() != "AVX-512":
        pytest.skip("AVX2 is the host's own path, or one that it cannot run")
    env = os.environ | dict(zip(("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"), PROCESSORS[name]))
    command = [sys.executable, "-m", "tests.backends.scoring.test_code_paths", tmp_path / "answers.npy"]
    assert subprocess.check_output(command, env=env, cwd=ROOT, text=True).strip().endswith(name)
    assert np.array_equal(np.load(tmp_path / "answers.npy"), answers(CpuBackend(1)))


if __name__ == "__main__":
    np.save(sys.argv[1], answers(CpuBackend(1)))
    print(CpuBackend(1).code_path)
