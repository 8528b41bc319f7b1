"""Moves rows between batches."""

from ...structs.core import Array, Batch
from ..core.jit import kernel, row_of
from ..core.rows import copy


@kernel
def copy_rows(batch: Batch, origins: Array, targets: Array, pairs: Array) -> None:
    """Copies row pairs[r, 0] of `origins` to row pairs[r, 1] of `targets`."""
    for r in range(batch.first, batch.last):
        pair = row_of(pairs, r)
        copy(row_of(origins, pair[0]), row_of(targets, pair[1]), targets.shape[1])
