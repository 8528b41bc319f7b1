"""The second of two GPUs that cannot read each other's memory, while the first is current.

test_cupy.py runs this in a process of its own.
"""

from tests.emulator.driver import _compile_for_both, cupy, gpu  # isort: skip

import pickle

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import selftest
from lrpspd_gpu.backends.cuda.device import Device

INSTANCE = lrp.generate(6, 2)
ROWS = np.array([[0, 2, 3, 4, 1, 5, 6, 7]] * 2, np.int32)


@pytest.fixture
def evaluator(monkeypatch):
    def compile_on_its_device(device, *arguments):
        with device.current():  # The stand-in looks the kernel up, which CuPy does on the current device.
            return _compile_for_both(device, *arguments)

    monkeypatch.setattr(Device, "compile", compile_on_its_device)
    monkeypatch.setattr(selftest, "_passed", {"stand-in (device 1)"})
    yield lrp.Evaluator(INSTANCE, device=1)
    assert gpu.current_device == 0


def on_the_second(array):
    with cupy.cuda.Device(1):
        return cupy.asarray(array)


def test_operators(evaluator):
    expected = lrp.Operators(lrp.Evaluator(INSTANCE, "cpu")).mutate(ROWS, 0.5)
    assert np.array_equal(lrp.Operators(evaluator).mutate(ROWS, 0.5), expected)
    assert np.array_equal(lrp.Operators(evaluator).mutate(on_the_second(ROWS), 0.5).get(), expected)


def test_scores(evaluator):
    scores = evaluator.evaluate(on_the_second(ROWS))
    arrays = scores.penalised(1), scores.time_excess, scores[on_the_second([1, 0])].cost
    assert [array.device.id for array in arrays] == [1, 1, 1]


def test_a_view_of_moves(evaluator):
    moves = np.tile(np.array([lrp.Move.OPT, 1, 3, 0], np.int32), (2, 4, 1))
    expected = lrp.Evaluator(INSTANCE, "cpu").score_moves(ROWS, moves[:, :2]).cost
    assert np.array_equal(evaluator.score_moves(on_the_second(ROWS), on_the_second(moves)[:, :2]).cost.get(), expected)


def test_a_search_of_ones_own(evaluator):
    def search(ops):
        assert "device 1" in repr(pickle.loads(pickle.dumps(ops.evaluator)))
        yield ops.xp.asarray(ROWS)

    assert lrp.solve(INSTANCE, search, device=1).cost == pytest.approx(evaluator.evaluate(ROWS).cost[0])
