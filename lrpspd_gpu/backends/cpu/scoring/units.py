"""Converts scores to the user's units."""

from ...structs.core import Array, Batch
from ...structs.scoring import Amounts
from ..core.jit import kernel, pointers, row_of
from ..core.vectors import lane_bits, load_groups, store_flags, store_quotients

_BLOCK = 4  # 512-bit division would slow the clock of some processors, for the kernels around this one too


@kernel
def to_units(batch: Batch, amounts: Amounts, scales: Array, scores: Array, faults: Array) -> None:
    """The batch counts scores, of three numbers each. Sets `faults` if one is MALFORMED."""
    out, numbers, cost_scale, load_scale = pointers(amounts), row_of(scores, 0), scales[0, 0], scales[0, 1]
    rest = batch.last - (batch.last - batch.first) % _BLOCK
    malformed = 0
    for k in range(batch.first, rest, _BLOCK):
        cost, load_excess, depot_excess = load_groups(numbers, 3 * k, _BLOCK, 3)
        malformed |= lane_bits(cost < 0)
        store_quotients(out.cost, k, cost, cost_scale)
        store_quotients(out.load_excess, k, load_excess, load_scale)
        store_quotients(out.depot_excess, k, depot_excess, load_scale)
        store_flags(out.feasible, k, (load_excess | depot_excess) == 0)
    for k in range(rest, batch.last):
        malformed |= numbers[3 * k] < 0
        amounts.cost[k] = numbers[3 * k] / cost_scale
        amounts.load_excess[k] = numbers[3 * k + 1] / load_scale
        amounts.depot_excess[k] = numbers[3 * k + 2] / load_scale
        amounts.feasible[k] = (numbers[3 * k + 1] | numbers[3 * k + 2]) == 0
    if malformed:
        faults[0, 0] = 1
