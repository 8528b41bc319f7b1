"""Anneals Yu and Lin's strings."""

from ...structs.core import Array, Batch, Problem
from ...structs.msa import StringSteps, Trail
from ..core.jit import inline, kernel, pointers, row_of
from ..core.random import below, mix, row_key, tolerance
from ..core.rows import copy
from ..core.shuffle import Shuffle, rearrange, reversal, source, trade
from .string_walk import fitness_after, trace, walk_before


@inline
def pair_move(insertion: int, i: int, j: int) -> Shuffle:
    """Swaps two entries, or inserts entry i before entry j."""
    if i == j:
        return reversal(i, i)
    return trade(i, i + 1, j, j + 1 - insertion)


@inline
def proposal(p: Problem, t: Trail, length: int, sweep: int, step: int, key: int) -> Shuffle:
    """An empty shuffle stands for a move that is not allowed."""
    if sweep:
        insertion, i, j = step // (length * length), step // length % length, step % length
        return pair_move(insertion, i, j if insertion else max(i, j))
    kind = below(key, 1, 3)
    if kind < 2:
        return pair_move(kind, below(key, 2, length), below(key, 3, length))
    i = t.position[p.depots + below(key, 2, p.nodes - p.depots)]
    depot = walk_before(t, i).depot
    j = t.position[depot] + 1 + below(key, 3, t.block_end[depot] - t.position[depot] - 1)
    return reversal(min(i, j), max(i, j) + 1) if i != j and t.node[j] >= 0 else reversal(i, i)


@kernel
def anneal_strings(
    batch: Batch, problem: Problem, steps: StringSteps, trail: Trail, strings: Array, bests: Array, records: Array
) -> None:
    """A record is the cost of the best feasible string that the chain has met."""
    p, t, length = pointers(problem), pointers(trail), strings.shape[1]
    for r in range(batch.first, batch.last):
        record, chain_key = row_of(records, r), row_key(batch, r)
        copy(row_of(strings, r), t.node, length)
        fitness, excess = trace(p, t, length, steps.weight)
        for step in range(steps.first, steps.last + 1):
            if excess == 0 and fitness < record[0]:
                record[0] = fitness
                copy(t.node, row_of(bests, r), length)
            if step == steps.last:
                break
            key = mix(chain_key, step)
            shuffle = proposal(p, t, length, steps.sweep, step, key)
            if shuffle.low == shuffle.high or not 0 <= t.node[source(shuffle, 0)] < p.depots:
                continue
            limit = fitness - 1 if steps.sweep else fitness + tolerance(p, key, 0, steps.temperature)
            if fitness_after(p, t, length, shuffle, steps.weight) <= limit:
                rearrange(t.node, length, shuffle, t.spare)
                copy(t.spare, t.node, length)
                fitness, excess = trace(p, t, length, steps.weight)
        copy(t.node, row_of(strings, r), length)
