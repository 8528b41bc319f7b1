"""Ruin and recreate under annealing, with penalties that adapt at every step."""

from ...structs.core import NEVER, Array, Batch, Problem, Stage
from ...structs.lns import (
    BEST_COST,
    COST,
    DEPOT_EXCESS,
    DEPOT_WEIGHT,
    HEAT,
    LOAD_EXCESS,
    LOAD_WEIGHT,
    REGION,
    SLACK,
    Cooling,
    Regions,
    Ruin,
)
from ..core.jit import advanced, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key, share, tolerance
from ..core.rows import copy
from .chain import (
    FULL_POOL,
    IDS_END,
    OPEN_DEPOTS,
    OVERFILL,
    OVERLOAD,
    POOL_END,
    REMOVED,
    ROUTES,
    ROUTING,
    STAMP,
    Area,
    Chain,
    accept,
    area_of,
    find_near_routes,
    read_chain,
    true_cost,
    write_chain,
)
from .recreate import Weights, objective, recreate, sort_removed
from .ruin import reroot, ruin


@inline
def take_apart(a: Area, settings: Ruin, c: Chain, key: int) -> int:
    """Returns the depot from which the first removed stop must start a route, or -1."""
    if chance(key, 2, settings.reroot_rate):
        reroot(a, c, mix(key, 3))
        c.counts[REMOVED] = 0
        return -1
    ruin(a, settings, c, mix(key, 3))
    sort_removed(a, c, mix(key, 4))
    return c.open_depots[below(key, 6, c.counts[OPEN_DEPOTS])] if chance(key, 5, settings.new_route_rate) else -1


@inline
def adapted(weight: int, excess: int, rates: tuple[int, int], bounds: tuple[int, int]) -> int:
    if excess > 0:
        return min(weight + share(weight, rates[0]) + 1, bounds[1])
    return max(weight - share(weight, rates[1]), bounds[0])


@inline
def list_open_depots(a: Area, c: Chain, allowed: Array) -> None:
    c.counts[OPEN_DEPOTS] = c.counts[STAMP] = 0
    for depot in range(a.depots):
        c.open_depots[c.counts[OPEN_DEPOTS]] = depot
        c.counts[OPEN_DEPOTS] += allowed[depot] != 0


@inline
def is_record(a: Area, c: Chain, state: Array) -> bool:
    return (c.counts[OVERLOAD] | c.counts[OVERFILL]) == 0 and true_cost(a, c) < state[BEST_COST]


@inline
def first_missing(a: Area, c: Chain, stop: int) -> int:
    while stop < a.nodes and c.route[stop]:
        stop += 1
    return stop


@kernel
def ruin_recreate(
    batch: Batch,
    problem: Problem,
    chain: Chain,
    stage: Stage,
    settings: Ruin,
    cooling: Cooling,
    tables: Regions,
    rows: Array,
    bests: Array,
    allowed: Array,
    states: Array,
) -> None:
    """Advances each chain, using only its `allowed` depots.

    A step with a negative number inserts a stop that the row lacks, if there is one. The others need a whole row.
    """
    p, regions, c, width = pointers(problem), pointers(tables), pointers(chain), rows.shape[1]
    kept = advanced(c.totals, 3 * regions.depots)
    for r in range(batch.first, batch.last):
        state, row, chain_key = row_of(states, r), row_of(rows, r), row_key(batch, r)
        a = area_of(p, regions, c, state[REGION])
        list_open_depots(a, c, row_of(allowed, r))
        read_chain(a, c, row, width)
        copy(c.totals, kept, 3 * a.depots)
        missing, slack = first_missing(a, c, a.depots), share(state[SLACK], cooling.leniency)
        hot, fall = share(state[HEAT], cooling.hot), share(state[HEAT], cooling.hot - cooling.cold) // cooling.steps
        record, step = missing == a.nodes and is_record(a, c, state), stage.first
        while True:
            if record:
                state[BEST_COST] = true_cost(a, c)
                write_chain(a, c, row_of(bests, r), width)
            step = max(step, 0) if missing == a.nodes else step
            if step >= stage.last:
                break
            if c.counts[POOL_END] > FULL_POOL * a.nodes:
                write_chain(a, c, row, width)
                read_chain(a, c, row, width)
            key, building, first_depot = mix(chain_key, step), step < 0, -1
            weights = Weights(settings.max_weight if building else state[LOAD_WEIGHT], state[DEPOT_WEIGHT])
            limit = NEVER if building else objective(a, c, weights) + tolerance(p, key, 0, hot - fall * step)
            before = c.counts[ROUTING], c.counts[OVERLOAD], c.counts[OVERFILL], c.counts[ROUTES], c.counts[POOL_END]
            first_copy = c.counts[IDS_END]
            find_near_routes(a, c, missing if building else a.depots + below(key, 1, a.nodes - a.depots))
            if building:
                c.removed[0], c.counts[REMOVED] = missing, 1
            else:
                first_depot = take_apart(a, settings, c, key)
            whole = recreate(a, settings, c, weights, limit, first_depot, first_copy, mix(key, 7))
            record = whole and is_record(a, c, state)
            if record or (whole and objective(a, c, weights) <= limit):
                accept(c, first_copy)
                copy(c.totals, kept, 3 * a.depots)
            else:
                c.counts[ROUTING], c.counts[OVERLOAD], c.counts[OVERFILL], c.counts[ROUTES], c.counts[POOL_END] = before
                c.counts[IDS_END] = first_copy
                copy(kept, c.totals, 3 * a.depots)
            if building:
                missing = first_missing(a, c, missing)
                record = record and missing == a.nodes
            else:
                slow, fast = (settings.load_rise, settings.load_fall), (settings.depot_rise, settings.depot_fall)
                bounds = settings.min_weight, settings.max_weight
                state[LOAD_WEIGHT] = adapted(weights.load, c.counts[OVERLOAD] - slack, slow, bounds)
                state[DEPOT_WEIGHT] = adapted(weights.depot, c.counts[OVERFILL], fast, bounds)
            step += 1
        write_chain(a, c, row, width)
        state[COST], state[LOAD_EXCESS], state[DEPOT_EXCESS] = true_cost(a, c), c.counts[OVERLOAD], c.counts[OVERFILL]
