"""Anneals Yu and Lin's strings."""

from ...structs.core import Array, Batch, Prices, Problem
from ...structs.msa import StringSteps, Trail
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.random import below, mix, row_key, tolerance
from ..core.rows import copy
from ..core.shuffle import Shuffle, rearrange, reversal, source, trade
from .string_walk import first_walk, fitness_after, trace

_SWAP, _INSERTION, _REVERSAL = range(3)


@inline
def pair_move(kind: int, i: int, j: int) -> Shuffle:
    """Swaps two entries, or inserts entry i before entry j."""
    if i == j:
        return reversal(i, i)
    return trade(i, i + 1, j, j + 1 if kind == _SWAP else j)


@inline
def proposal(problem: Problem, trail: Trail, length: int, sweep: int, step: int, key: int) -> Shuffle:
    """An empty shuffle stands for a move that is not allowed."""
    if sweep:
        kind = step // (length * length)
        i = step // length % length
        j = step % length
        return pair_move(kind, i, max(i, j) if kind == _SWAP else j)
    kind = below(key, 1, 3)
    if kind != _REVERSAL:
        return pair_move(kind, below(key, 2, length), below(key, 3, length))
    i = trail.position[problem.depots + below(key, 2, problem.nodes - problem.depots)]
    depot = trail.walks[i].route.first
    j = trail.position[depot] + 1 + below(key, 3, trail.block_end[depot] - trail.position[depot] - 1)
    return reversal(min(i, j), max(i, j) + 1) if i != j and trail.node[j] >= 0 else reversal(i, i)


@kernel
def anneal_strings(
    batch: Batch,
    problem: Problem,
    steps: StringSteps,
    prices: Prices,
    trail: Trail,
    strings: Array,
    bests: Array,
    records: Array,
) -> None:
    """A record is the cost of the best feasible string that the chain has met."""
    problem = pointers(problem)
    trail = pointers(trail, first_walk(problem, 0))
    length = strings.shape[1]
    for index in range(batch.first, batch.last):
        record = row_of(records, index)
        chain_key = row_key(batch, index)
        copy(row_of(strings, index), trail.node, length)
        present = trace(problem, trail, length, prices)
        for step in range(steps.first, steps.last + 1):
            if present.penalty == 0 and present.fitness < record[0]:
                record[0] = present.fitness
                copy(trail.node, row_of(bests, index), length)
            if step == steps.last:
                break
            key = mix(chain_key, step)
            shuffle = proposal(problem, trail, length, steps.sweep, step, key)
            if shuffle.low == shuffle.high or not 0 <= trail.node[source(shuffle, 0)] < problem.depots:
                continue
            allowed_rise = -1 if steps.sweep else tolerance(problem, key, 0, steps.temperature)
            if fitness_after(problem, trail, length, shuffle, prices) <= present.fitness + allowed_rise:
                rearrange(trail.node, length, shuffle, trail.spare)
                copy(trail.spare, trail.node, length)
                present = trace(problem, trail, length, prices)
        copy(trail.node, row_of(strings, index), length)
