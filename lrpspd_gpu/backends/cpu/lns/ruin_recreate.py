"""Ruin and recreate under annealing, with penalties that adapt at every step."""

from ...structs.core import NEVER, Array, Batch, Problem, Stage
from ...structs.lns import (
    BEST_COST,
    COST,
    DEPOT_EXCESS,
    DEPOT_WEIGHT,
    FLEET_EXCESS,
    FLEET_WEIGHT,
    HEAT,
    LOAD_EXCESS,
    LOAD_WEIGHT,
    REGION,
    SLACK,
    STRAIN,
    STRAIN_WEIGHT,
    Cooling,
    Penalty,
    RegionRules,
    Regions,
    Ruin,
)
from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import inline, kernel
from ..core.pointers import pointers, row_of
from ..core.random import below, chance, heads, mix, row_key, share, tolerance
from ..route.stretch import site
from .area import Area, LocalArcs, area_of
from .chain import (
    FULL_POOL,
    NO_ROUTE,
    Chain,
    accept,
    find_near_routes,
    fleet_excess,
    read_chain,
    true_cost,
    undo,
    write_chain,
)
from .recreate import recreate, sort_removed
from .ruin import reroot, ruin
from .tails import trade_tails
from .vehicles import Weights, objective, revise_vehicles


@inline
def take_apart(area: Area, settings: Ruin, chain: Chain, weights: Weights, key: int) -> int:
    """Returns the depot from which the first removed stop must start a route, or -1."""
    first_depot = -1
    chain.listed.removed = 0
    if HAS_RULES and heads(key, 10):
        trade_tails(area, chain, weights, mix(key, 11))
    elif chance(key, 2, settings.reroot_rate):
        keeps_order = heads(key, 8) if HAS_RULES else False
        reroot(area, chain, keeps_order, mix(key, 3))
    else:
        ruin(area, settings, chain, mix(key, 3))
        sort_removed(area, chain, mix(key, 4))
        if chance(key, 5, settings.new_route_rate):
            first_depot = chain.open_depots[below(key, 6, chain.listed.open_depots)]
    if HAS_FLEET and area.problem.fleet.types > 1:
        revise_vehicles(area, chain, weights, mix(key, 9))
    return first_depot


@inline
def weights_of(area: Area, settings: Ruin, state: Array, is_building: bool) -> Weights:
    """A plan is built as if loads and strain were hard."""
    load = settings.load.most if is_building else state[LOAD_WEIGHT]
    if not HAS_RULES:
        return Weights(load, state[DEPOT_WEIGHT], 0, 0)
    strain = settings.strain.most if is_building else state[STRAIN_WEIGHT]
    return Weights(load, state[DEPOT_WEIGHT], strain, state[FLEET_WEIGHT])


@inline
def adapted(weight: int, excess: int, penalty: Penalty) -> int:
    if excess > 0:
        return min(weight + share(weight, penalty.rise) + 1, penalty.most)
    return max(weight - share(weight, penalty.fall), penalty.least)


@inline
def adapt_weights(area: Area, settings: Ruin, chain: Chain, state: Array, leniency: int) -> None:
    """One of many routes always has a little too much, so some overload, and a unit of strain for each stop, pass."""
    overload = chain.counts.overload - share(state[SLACK], leniency)
    state[LOAD_WEIGHT] = adapted(state[LOAD_WEIGHT], overload, settings.load)
    state[DEPOT_WEIGHT] = adapted(state[DEPOT_WEIGHT], chain.counts.overfill, settings.depot)
    if HAS_RULES:
        strain = chain.counts.strain - share(area.nodes, leniency)
        state[STRAIN_WEIGHT] = adapted(state[STRAIN_WEIGHT], strain, settings.strain)
    if HAS_FLEET:
        state[FLEET_WEIGHT] = adapted(state[FLEET_WEIGHT], fleet_excess(area, chain), settings.fleet)


@inline
def list_open_depots(area: Area, chain: Chain, allowed: Array) -> None:
    chain.listed.open_depots = chain.listed.stamp = 0
    for depot in range(area.depots):
        if allowed[depot]:
            chain.open_depots[chain.listed.open_depots] = depot
            chain.listed.open_depots += 1


@inline
def is_record(area: Area, chain: Chain, state: Array) -> bool:
    counts = chain.counts
    is_feasible = (counts.overload | counts.overfill | counts.strain) == 0
    return is_feasible and true_cost(area, chain) < state[BEST_COST] and fleet_excess(area, chain) == 0


@inline
def first_missing(area: Area, chain: Chain, stop: int) -> int:
    while stop < area.nodes and chain.route_of[stop] != NO_ROUTE:
        stop += 1
    return stop


@inline
def write_state(area: Area, chain: Chain, state: Array) -> None:
    state[COST] = true_cost(area, chain)
    state[LOAD_EXCESS] = chain.counts.overload
    state[DEPOT_EXCESS] = chain.counts.overfill
    if HAS_RULES:
        state[STRAIN] = chain.counts.strain
        state[FLEET_EXCESS] = fleet_excess(area, chain)


@kernel
def ruin_recreate(
    batch: Batch,
    problem: Problem,
    chain: Chain,
    local_arcs: LocalArcs,
    stage: Stage,
    settings: Ruin,
    cooling: Cooling,
    regions: Regions,
    rules: RegionRules,
    rows: Array,
    bests: Array,
    allowed: Array,
    states: Array,
) -> None:
    """Advances each chain, using only its `allowed` depots.

    A step with a negative number inserts a stop that the row lacks, if there is one. The others need a whole row.
    """
    problem = pointers(problem)
    settings = pointers(settings)
    example = site(problem, 0)
    chain = pointers(chain, example.further)
    width = rows.shape[1]
    for index in range(batch.first, batch.last):
        state = row_of(states, index)
        row = row_of(rows, index)
        chain_key = row_key(batch, index)
        area = area_of(problem, pointers(regions), pointers(rules, example), pointers(local_arcs), state[REGION])
        list_open_depots(area, chain, row_of(allowed, index))
        read_chain(area, chain, row, width)
        missing = first_missing(area, chain, area.depots)
        hot = share(state[HEAT], cooling.hot)
        fall = share(state[HEAT], cooling.hot - cooling.cold) // cooling.steps
        has_record = is_record(area, chain, state)
        step = stage.first
        while True:
            if missing == area.nodes:
                step = max(step, 0)
                if has_record:
                    state[BEST_COST] = true_cost(area, chain)
                    write_chain(area, chain, row_of(bests, index), width)
            if step >= stage.last:
                break
            if chain.counts.pool_end > FULL_POOL * area.nodes:
                write_chain(area, chain, row, width)
                read_chain(area, chain, row, width)
            key = mix(chain_key, step)
            is_building = step < 0
            weights = weights_of(area, settings, state, is_building)
            centre = missing if is_building else area.depots + below(key, 1, area.nodes - area.depots)
            find_near_routes(area, chain, centre)
            if is_building:
                limit = NEVER
                first_depot = -1
                chain.removed[0] = missing
                chain.listed.removed = 1
            else:
                limit = objective(area, chain, weights) + tolerance(problem, key, 0, hot - fall * step)
                first_depot = take_apart(area, settings, chain, weights, key)
            is_whole = recreate(area, settings, chain, weights, limit, first_depot, mix(key, 7))
            has_record = is_whole and is_record(area, chain, state)
            if has_record or (is_whole and objective(area, chain, weights) <= limit):
                accept(area, chain)
            else:
                undo(area, chain)
            if is_building:
                missing = first_missing(area, chain, missing)
            else:
                adapt_weights(area, settings, chain, state, cooling.leniency)
            step += 1
        write_chain(area, chain, row, width)
        write_state(area, chain, state)
