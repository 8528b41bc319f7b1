import copy
import pickle

import numpy as np
import pytest

import lrpspd_gpu as lrp
from tests.support import timed


@pytest.mark.parametrize("instance", [lrp.generate(30, 4), timed()], ids=["plain", "fleet"])
@pytest.mark.parametrize("first_call", ["random_rows", "improve", "construct"])
def test_a_copy_of_the_operators_goes_on_with_the_same_rows(instance, first_call, one_variant):
    ops = lrp.Operators(lrp.Evaluator(instance, "cpu"), seed=3)
    ops.initial = ops.random_rows(1)
    getattr(ops, first_call)(ops.initial if first_call == "improve" else 2)
    twins = pickle.loads(pickle.dumps(ops)), copy.deepcopy(ops)
    expected = ops.improve(ops.construct(4), 5)
    for twin in twins:
        assert np.array_equal(twin.initial, ops.initial)
        assert np.array_equal(twin.improve(twin.construct(4), 5), expected)
        assert twin._run.draws == ops._run.draws
