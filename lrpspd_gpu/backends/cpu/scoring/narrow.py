"""Converts a user's integers to the 32 bits that kernels read."""

from ...structs.core import Array, Batch
from ..core.jit import kernel
from ..core.pointers import row_of

_HIGHEST_ENTRY = 2**31 - 1
_OUT_OF_RANGE = -2  # No row or move may hold this.


@kernel
def narrow_entries(batch: Batch, given: Array, lowest: int, narrowed: Array) -> None:
    """The batch counts entries. One below `lowest` or beyond 32 bits is marked, as it could wrap into a valid one."""
    source = row_of(given, 0)
    target = row_of(narrowed, 0)
    for index in range(batch.first, batch.last):
        entry = source[index]
        target[index] = entry if lowest <= entry <= _HIGHEST_ENTRY else _OUT_OF_RANGE
