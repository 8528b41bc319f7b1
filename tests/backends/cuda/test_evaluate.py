"""Each way in which `evaluate` can run on CUDA gives the CPU's scores, on sound rows and on malformed ones."""

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.cuda import blocks
from lrpspd_gpu.backends.cuda.backend import CudaBackend
from lrpspd_gpu.backends.structs.core import MALFORMED
from lrpspd_gpu.backends.structs.fields import Shape
from tests.backends.test_parity import wide
from tests.fleets import fleet_rows, ruled
from tests.support import awkward, engine_on, loose_rows

INSTANCES = {"plain": lambda: awkward(4, 35, 5), "wide": wide, "ruled": lambda: ruled(4, customers=34)}


def spoiled(random, rows, nodes):
    """About every other row gets one wrong entry, or two of its entries swapped."""
    rows = rows.copy()
    for row in rows[::2]:
        one, other = random.integers(len(row), size=2)
        if random.random() < 0.3:
            row[[one, other]] = row[[other, one]]
        else:
            row[one] = random.choice([-2, -1, 0, nodes - 1, nodes, 127])
    return rows


def assert_equals_the_cpu(backend, instance, rows):
    """Leaving out the first row moves the others against the alignment of the kernel's loads."""
    engine = engine_on(backend, instance)
    expected = engine_on(CpuBackend(1), instance).scores(rows.astype(np.int32))
    found = engine.scores(backend.upload(rows)[1:])
    is_sound = expected[1:, 0] != MALFORMED
    assert np.array_equal(found[:, 0], expected[1:, 0]) and np.array_equal(found[is_sound], expected[1:][is_sound])
    return is_sound


def with_a_thread_for_each_row(device):
    backend = CudaBackend(device)
    backend.few_rows = 0
    return backend


@pytest.mark.parametrize("few_rows", [0, 10**6], ids=["threads", "warps"])
@pytest.mark.parametrize("name", INSTANCES)
def test_rows_of_every_width(cuda, one_variant, name, few_rows):
    backend = CudaBackend(cuda)
    backend.few_rows = few_rows
    instance = INSTANCES[name]()
    random = np.random.default_rng(0)
    for padding in range(9):
        rows = np.pad(fleet_rows(random, instance, 41), ((0, 0), (0, padding * 5)), constant_values=-1)
        is_sound = assert_equals_the_cpu(backend, instance, spoiled(random, rows, len(instance.sites)))
        assert 20 <= is_sound.sum() < 40
    for width in 0, 1, 9:
        assert not assert_equals_the_cpu(backend, instance, rows[:, :width].copy()).any()


@pytest.mark.parametrize("row_type", ["int8", "uint8", "int16", "uint16"])
def test_narrow_rows(emulate, row_type):
    instance = awkward(4, 35, 5)
    random = np.random.default_rng(1)
    rows = loose_rows(random, instance, 70)
    if row_type.startswith("u"):
        rows = np.maximum(rows, 0)  # Empty routes are the padding of rows without a sign.
    rows = np.pad(rows, ((0, 0), (0, 1 - rows.shape[1] % 2)), "edge")
    narrow = spoiled(random, rows, len(instance.sites)).astype(row_type)
    assert 10 < assert_equals_the_cpu(with_a_thread_for_each_row(emulate()), instance, narrow).sum() < 69


@pytest.mark.parametrize("most_shared_for_a_warp", [24 << 10, 0], ids=["only demands", "global memory"])
def test_a_device_with_little_shared_memory(emulate, monkeypatch, most_shared_for_a_warp):
    monkeypatch.setattr(blocks, "_MOST_SHARED_FOR_A_WARP", most_shared_for_a_warp)
    device = emulate()
    device.most_shared_bytes = 48 << 10
    instance = lrp.generate(100, 10)
    rows = loose_rows(np.random.default_rng(2), instance, 70)
    assert assert_equals_the_cpu(with_a_thread_for_each_row(device), instance, rows).all()


@pytest.mark.parametrize(
    ("nodes", "kibibytes", "tables"),
    [(110, 163, (True, True)), (110, 64, (True, False)), (1010, 163, (True, False)), (20_000, 227, (False, False))],
)
def test_a_block_takes_the_tables_that_fit(nodes, kibibytes, tables):
    block = blocks.block_for("scoring.evaluate", "evaluate", Shape(10, nodes, nodes), kibibytes << 10)
    assert (block.shape.shares_demands, block.shape.shares_arcs) == tables and block.shared_bytes <= kibibytes << 10


@pytest.mark.parametrize(("rows", "threads"), [(12, 128), (400, 160), (3000, 640)])
def test_a_batch_of_any_size_reaches_every_resident_block(emulate, rows, threads):
    device = emulate()
    launches = []
    device.launch = lambda kernel, blocks, threads, *_: launches.append((blocks, threads))
    engine = engine_on(CudaBackend(device), awkward(4, 35, 5))
    engine.evaluate(engine.new_rows(rows))
    assert launches == [(3, threads)]
