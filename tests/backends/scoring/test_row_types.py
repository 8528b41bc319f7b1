"""The CPU's `evaluate` on rows of 8 and 16 bits."""

import numpy as np
import pytest

from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.model.encodings import Encoding
from tests.fleets import ruled
from tests.support import awkward, engine_on

NARROW_TYPES = ["int8", "uint8", "int16", "uint16"]


def malformed_as_with_32_bits(engine, dtype):
    """Scores rows of which every other one is damaged, and says which are malformed. Large nodes wrap round."""
    random = np.random.default_rng(0)
    limits = np.iinfo(dtype)
    rows = random_rows(random, Encoding.ROUTES, 200, engine.depots, engine.nodes, 3)
    if limits.min < 0:
        rows = np.pad(rows, [(0, 0), (0, 11)], constant_values=-1)
    for row in rows[::2]:
        row[random.integers(len(row))] = random.choice([-2, -1, engine.nodes, limits.min, limits.max])
    narrow = rows.astype(dtype)
    assert dtype in engine.backend.row_types
    scores = engine.evaluate(narrow)
    assert np.array_equal(scores, engine.evaluate(narrow.astype(np.int32)))
    return scores[0] < 0


@pytest.mark.parametrize("dtype", NARROW_TYPES)
@pytest.mark.parametrize("nodes", [4, 30, 128, 129, 256, 257, 300])
def test_narrow_rows_score_as_wide_ones_if_they_can_name_every_node(dtype, nodes):
    engine = engine_on(CpuBackend(1), awkward(nodes, nodes - 2, 2))
    malformed = malformed_as_with_32_bits(engine, dtype)
    assert malformed[::2].mean() > 0.5
    assert np.all(malformed[1::2] == (nodes - 1 > np.iinfo(dtype).max))


def test_a_negative_narrow_entry_names_no_vehicle_of_a_fleet():
    malformed = malformed_as_with_32_bits(engine_on(CpuBackend(1), ruled(0, customers=20)), "int16")
    assert malformed[::2].mean() > 0.5
    assert not malformed[1::2].any()
