"""Ruin and recreate under annealing, with penalties that adapt at every step."""

from ...structs import NEVER, Array, Batch, Problem
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key, share, tolerance
from .chain import (
    DEPOT_EXCESS,
    DEPOT_WEIGHT,
    LOAD_EXCESS,
    LOAD_WEIGHT,
    OPEN_DEPOTS,
    REMOVED,
    end_step,
    objective,
    read_chain,
    true_cost,
    write_chain,
)
from .recreate import recreate, sort_removed
from .ruin import reroot, ruin
from .structs import (
    STATE_BEST_COST,
    STATE_COST,
    STATE_DEPOT_EXCESS,
    STATE_DEPOT_WEIGHT,
    STATE_LOAD_EXCESS,
    STATE_LOAD_WEIGHT,
    Chain,
    Ruin,
)


@inline
def complete(p: Problem, settings: Ruin, c: Chain, depot_weight: int, key: int) -> None:
    """Inserts the customers that a chain lacks, without overloading a vehicle."""
    for index in range(p.nodes - p.depots):
        customer = settings.build_order[index]
        if c.route[customer] < 0:
            c.removed[c.counts[REMOVED]] = customer
            c.counts[REMOVED] += 1
    c.counts[LOAD_WEIGHT], c.counts[DEPOT_WEIGHT] = settings.max_weight, depot_weight
    recreate(p, settings, c, 0, NEVER, -1, key)
    end_step(p, c, False)


@helper
def propose(p: Problem, settings: Ruin, c: Chain, limit: int, key: int) -> bool:
    """Changes the chain. Returns whether it has all its customers again."""
    c.counts[REMOVED] = 0
    centre = p.depots + below(key, 1, p.nodes - p.depots)
    if chance(key, 2, settings.reroot_rate):
        reroot(p, c, c.route[centre], mix(key, 3))
        return True
    ruin(p, settings, c, centre, mix(key, 3))
    sort_removed(p, settings, c, mix(key, 4))
    first_depot = -1
    if chance(key, 5, settings.new_route_rate):
        first_depot = c.open_depots[below(key, 6, c.counts[OPEN_DEPOTS])]
    return recreate(p, settings, c, settings.insertion_neighbours, limit, first_depot, mix(key, 7))


@inline
def adapted(settings: Ruin, weight: int, excess: int, rise: int, fall: int) -> int:
    if excess > 0:
        return min(weight + share(weight, rise) + 1, settings.max_weight)
    return max(weight - share(weight, fall), settings.min_weight)


@inline
def keep_if_best(p: Problem, c: Chain, state: Array, best: Array, width: int) -> None:
    if c.counts[LOAD_EXCESS] == 0 and c.counts[DEPOT_EXCESS] == 0 and true_cost(p, c) < state[STATE_BEST_COST]:
        state[STATE_BEST_COST] = true_cost(p, c)
        write_chain(p, c, best, width)


@kernel
def ruin_recreate(
    batch: Batch,
    problem: Problem,
    ruin_settings: Ruin,
    chain: Chain,
    rows: Array,
    bests: Array,
    allowed: Array,
    states: Array,
    steps: int,
    temperature: int,
) -> None:
    """Advances each chain by `steps` steps, using only its `allowed` depots."""
    p, settings, c = pointers(problem), pointers(ruin_settings), pointers(chain)
    width = rows.shape[1]
    # Writing a long row at every improvement would cost more than the steps.
    record_every = 1 + width // 2048
    for r in range(batch.first, batch.last):
        state, chain_key = row_of(states, r), row_key(batch, r)
        read_chain(p, c, row_of(rows, r), width, row_of(allowed, r))
        complete(p, settings, c, state[STATE_DEPOT_WEIGHT], mix(chain_key, steps))
        keep_if_best(p, c, state, row_of(bests, r), width)
        c.counts[LOAD_WEIGHT], c.counts[DEPOT_WEIGHT] = state[STATE_LOAD_WEIGHT], state[STATE_DEPOT_WEIGHT]
        for step in range(steps):
            key = mix(chain_key, step)
            limit = objective(p, c) + tolerance(p, key, 0, temperature)
            whole = propose(p, settings, c, limit, key)
            if whole and step % record_every == 0:
                keep_if_best(p, c, state, row_of(bests, r), width)
            end_step(p, c, not whole or objective(p, c) > limit)
            c.counts[LOAD_WEIGHT] = adapted(
                settings,
                c.counts[LOAD_WEIGHT],
                c.counts[LOAD_EXCESS] - settings.load_slack,
                settings.load_rise,
                settings.load_fall,
            )
            c.counts[DEPOT_WEIGHT] = adapted(
                settings, c.counts[DEPOT_WEIGHT], c.counts[DEPOT_EXCESS], settings.depot_rise, settings.depot_fall
            )
        keep_if_best(p, c, state, row_of(bests, r), width)
        write_chain(p, c, row_of(rows, r), width)
        state[STATE_LOAD_WEIGHT], state[STATE_DEPOT_WEIGHT] = c.counts[LOAD_WEIGHT], c.counts[DEPOT_WEIGHT]
        state[STATE_COST] = true_cost(p, c)
        state[STATE_LOAD_EXCESS], state[STATE_DEPOT_EXCESS] = c.counts[LOAD_EXCESS], c.counts[DEPOT_EXCESS]
