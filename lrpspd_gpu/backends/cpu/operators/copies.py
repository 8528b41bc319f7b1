"""Moves rows between batches."""

from ...structs.core import Array, Batch
from ..core.jit import kernel
from ..core.pointers import row_of
from ..core.rows import copy


@kernel
def copy_rows(batch: Batch, origins: Array, targets: Array, pairs: Array) -> None:
    """A pair is the number of a row of `origins`, and that of the row of `targets` which it overwrites."""
    for number in range(batch.first, batch.last):
        pair = row_of(pairs, number)
        copy(row_of(origins, pair[0]), row_of(targets, pair[1]), targets.shape[1])
