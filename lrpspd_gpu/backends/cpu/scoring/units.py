"""Converts scores to the user's units."""

from ...structs.core import Array, Batch
from ..core.jit import kernel
from ..core.pointers import advanced, row_of
from ..core.vectors import lane_bits, load, store_flags, store_quotients

_BLOCK = 4  # 512-bit division would slow the clock of some processors, for the kernels around this one too


@kernel
def to_units(
    batch: Batch, scales: Array, scores: Array, amounts: Array, feasible: Array, offset: int, faults: Array
) -> None:
    """Writes score k to column `offset + k` of the results, and sets `faults` if one is MALFORMED.

    A row of the scores whose scale is 0 belongs to no rule of the instance, and has no row in `amounts`.
    """
    rest = batch.last - (batch.last - batch.first) % _BLOCK
    written = 0
    for number in range(scores.shape[0]):
        scale = scales[0, number]
        if scale:
            for index in range(batch.first, rest, _BLOCK):
                store_quotients(
                    row_of(amounts, written), offset + index, load(row_of(scores, number), index, _BLOCK), scale
                )
            for index in range(rest, batch.last):
                amounts[written, offset + index] = scores[number, index] / scale
            written += 1
    malformed = 0
    flags = advanced(row_of(feasible, 0), offset)
    for index in range(batch.first, rest, _BLOCK):
        malformed |= lane_bits(load(row_of(scores, 0), index, _BLOCK) < 0)
        excess = load(row_of(scores, 1), index, _BLOCK) | load(row_of(scores, 2), index, _BLOCK)
        for number in range(3, scores.shape[0]):
            excess = excess | load(row_of(scores, number), index, _BLOCK)
        store_flags(flags, index, excess == 0)
    for index in range(rest, batch.last):
        malformed |= scores[0, index] < 0
        is_feasible = True
        for number in range(1, scores.shape[0]):
            is_feasible &= scores[number, index] == 0
        feasible[0, offset + index] = is_feasible
    if malformed:
        faults[0, 0] = 1
