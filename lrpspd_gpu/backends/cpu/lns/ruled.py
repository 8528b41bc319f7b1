"""Ruin and recreate for an instance with further rules. Strain and the fleet have penalties of their own."""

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
    RegionRules,
    Regions,
    Ruin,
)
from ...structs.rules import Rules
from ..core.jit import advanced, helper, inline, kernel, pointers, row_of
from ..core.random import below, chance, mix, row_key, share, tolerance
from ..core.rows import copy
from .chain import (
    FULL_POOL,
    IDS_END,
    NEAR,
    OPEN_DEPOTS,
    OVERFILL,
    OVERLOAD,
    POOL_END,
    REMOVED,
    ROUTES,
    ROUTING,
    Area,
    Chain,
    accept,
    area_of,
    book,
    find_near_routes,
    finish_route,
    new_route,
    true_cost,
)
from .fleet import (
    STRAINED,
    USED,
    Fleet,
    FleetChain,
    book_vehicle,
    fleet_excess,
    fleet_of,
    is_barred,
    measure,
    read_fleet_chain,
    write_fleet_chain,
)
from .recreate import Place, objective
from .ruin_recreate import adapted, first_missing, is_record, list_open_depots, take_apart
from .ruled_recreate import (
    Penalties,
    any_vehicle,
    best_ruled_place,
    insert_ruled,
    options_at,
    route_price,
    ruled_objective,
)
from .tails import trade_tails


@inline
def hand_over(a: Area, c: Chain, f: Fleet, route: int, vehicle: int) -> None:
    book_vehicle(a, c, f, route, -1)
    f.s.vehicle[route] = vehicle
    book_vehicle(a, c, f, route, 1)


@helper
def revise_vehicles(a: Area, c: Chain, f: Fleet, weights: Penalties, count: int, key: int) -> None:
    """The changed routes get their cheapest types, or the first gets any, or the first two trade, or none changes."""
    rule, first, second = below(key, 1, 8) if c.counts[REMOVED] else 0, f.s.changed[0], f.s.changed[1]
    for index in range(count * (rule < 3)):
        route = f.s.changed[index]
        best = route_price(a, c, f, weights, route, f.s.vehicle[route]), f.s.vehicle[route]
        for option in range(*options_at(f, c.depot[route])):
            price = route_price(a, c, f, weights, route, f.r.options[option])
            best = (price, f.r.options[option]) if price < best[0] else best
        hand_over(a, c, f, route, best[1])
    if rule == 3 and count:
        hand_over(a, c, f, first, any_vehicle(f, c.depot[first], key))
    if rule == 4 and count > 1:
        one, other = f.s.vehicle[first], f.s.vehicle[second]
        if not is_barred(f, other, c.depot[first]) and not is_barred(f, one, c.depot[second]):
            hand_over(a, c, f, first, other)
            hand_over(a, c, f, second, one)


@inline
def relocate(a: Area, c: Chain, depot: int) -> None:
    """Moves the nearest route to a depot in the same order, which its windows may need."""
    old = c.near[0]
    book(a, c, old, -1)
    c.near[0] = route = new_route(c, depot, c.size[old])
    copy(advanced(c.node, c.start[old] + 1), advanced(c.node, c.start[route] + 1), c.size[old])
    finish_route(a, c, route, c.size[old])
    c.counts[REMOVED] = 0


@inline
def ruin_or_move(a: Area, settings: Ruin, c: Chain, f: Fleet, key: int) -> tuple[int, int]:
    """Returns what `take_apart` does, and how many routes f.s.changed lists."""
    copy(c.near, f.s.changed, c.counts[NEAR])
    first_depot, count = -1, 0
    if chance(key, 2, settings.reroot_rate) and below(key, 8, 2):
        relocate(a, c, c.open_depots[below(mix(key, 3), 0, c.counts[OPEN_DEPOTS])])
    else:
        first_depot = take_apart(a, settings, c, key)
    for index in range(c.counts[NEAR]):
        old, route = f.s.changed[index], c.near[index]
        if route != old:
            book_vehicle(a, c, f, old, -1)
            if c.size[route]:
                f.s.vehicle[route], f.s.changed[count], count = f.s.vehicle[old], route, count + 1
                measure(c, f, route)
                book_vehicle(a, c, f, route, 1)
    return first_depot, count


@inline
def take_ruled_apart(a: Area, settings: Ruin, c: Chain, f: Fleet, weights: Penalties, key: int) -> int:
    if below(key, 10, 2):
        first_depot, count, c.counts[REMOVED] = -1, trade_tails(a, c, f, weights, mix(key, 11)), 0
    else:
        first_depot, count = ruin_or_move(a, settings, c, f, key)
    if f.r.types > 1:
        revise_vehicles(a, c, f, weights, count, mix(key, 9))
    return first_depot


@inline
def recreate_ruled(
    a: Area,
    settings: Ruin,
    c: Chain,
    f: Fleet,
    weights: Penalties,
    limit: int,
    first_depot: int,
    first_copy: int,
    key: int,
) -> bool:
    """As `recreate`. An insertion may mend the fleet or a forbidden arc, so those do not end it early."""
    lasting = weights.strain * (f.r.length_stride == 0)
    for index in range(c.counts[REMOVED]):
        stop = c.removed[index]
        if index or first_depot < 0:
            place, vehicle = best_ruled_place(a, settings, c, f, weights, stop, mix(key, stop))
        else:
            place, vehicle = Place(0, c.counts[NEAR], first_depot), any_vehicle(f, first_depot, key)
        insert_ruled(a, c, f, stop, place, vehicle, first_copy)
        if index + 1 < c.counts[REMOVED] and objective(a, c, weights) + f.s.sums[STRAINED] * lasting > limit:
            return False
    return True


@inline
def is_ruled_record(a: Area, c: Chain, f: Fleet, state: Array) -> bool:
    return f.s.sums[STRAINED] == 0 and is_record(a, c, state) and fleet_excess(c, f) == 0


@inline
def adapt_penalties(
    a: Area, settings: Ruin, bounds: RegionRules, c: Chain, f: Fleet, state: Array, leniency: int
) -> None:
    fast, slow = (settings.depot_rise, settings.depot_fall), (settings.load_rise, settings.load_fall)
    loads = settings.min_weight, settings.max_weight
    overload = c.counts[OVERLOAD] - share(state[SLACK], leniency)
    # As with loads, one of many routes always has a little too much: a unit for each stop is let pass.
    strained = f.s.sums[STRAINED] - share(a.nodes, leniency)
    state[LOAD_WEIGHT] = adapted(state[LOAD_WEIGHT], overload, slow, loads)
    state[DEPOT_WEIGHT] = adapted(state[DEPOT_WEIGHT], c.counts[OVERFILL], fast, loads)
    strains, fleets = (
        (bounds.min_strain_weight, bounds.max_strain_weight),
        (bounds.min_fleet_weight, bounds.max_fleet_weight),
    )
    state[STRAIN_WEIGHT] = adapted(state[STRAIN_WEIGHT], strained, slow, strains)
    state[FLEET_WEIGHT] = adapted(state[FLEET_WEIGHT], fleet_excess(c, f), fast, fleets)


@kernel
def ruin_recreate_ruled(
    batch: Batch,
    problem: Problem,
    chain: Chain,
    fleet: FleetChain,
    stage: Stage,
    settings: Ruin,
    cooling: Cooling,
    tables: Regions,
    rules: Rules,
    region_rules: RegionRules,
    rows: Array,
    bests: Array,
    allowed: Array,
    states: Array,
) -> None:
    """The loop of `ruin_recreate`."""
    p, regions, c, width = pointers(problem), pointers(tables), pointers(chain), rows.shape[1]
    bounds, kept, sums = pointers(region_rules), advanced(c.totals, 3 * regions.depots), USED + rules.types
    for r in range(batch.first, batch.last):
        state, row, chain_key = row_of(states, r), row_of(rows, r), row_key(batch, r)
        a = area_of(p, regions, c, state[REGION])
        f = fleet_of(pointers(rules), pointers(fleet), regions, bounds, state[REGION])
        list_open_depots(a, c, row_of(allowed, r))
        read_fleet_chain(a, c, f, row, width)
        missing, step = first_missing(a, c, a.depots), stage.first
        hot, fall = share(state[HEAT], cooling.hot), share(state[HEAT], cooling.hot - cooling.cold) // cooling.steps
        record = missing == a.nodes and is_ruled_record(a, c, f, state)
        while True:
            if record:
                state[BEST_COST] = true_cost(a, c)
                write_fleet_chain(a, c, f, row_of(bests, r), width)
            step = max(step, 0) if missing == a.nodes else step
            if step >= stage.last:
                break
            if c.counts[POOL_END] > FULL_POOL * a.nodes:
                write_fleet_chain(a, c, f, row, width)
                read_fleet_chain(a, c, f, row, width)
            key, building, first_depot = mix(chain_key, step), step < 0, -1
            weights = Penalties(state[LOAD_WEIGHT], state[DEPOT_WEIGHT], state[STRAIN_WEIGHT], state[FLEET_WEIGHT])
            limit = ruled_objective(a, c, f, weights) + tolerance(p, key, 0, hot - fall * step)
            before = c.counts[ROUTING], c.counts[OVERLOAD], c.counts[OVERFILL], c.counts[ROUTES], c.counts[POOL_END]
            first_copy = c.counts[IDS_END]
            copy(c.totals, kept, 3 * a.depots)
            copy(f.s.sums, advanced(f.s.sums, sums), sums)
            find_near_routes(a, c, missing if building else a.depots + below(key, 1, a.nodes - a.depots))
            if building:
                c.removed[0], c.counts[REMOVED], limit = missing, 1, NEVER
                weights = Penalties(settings.max_weight, weights.depot, bounds.max_strain_weight, weights.fleet)
            else:
                first_depot = take_ruled_apart(a, settings, c, f, weights, key)
            whole = recreate_ruled(a, settings, c, f, weights, limit, first_depot, first_copy, mix(key, 7))
            record = whole and is_ruled_record(a, c, f, state)
            if record or (whole and ruled_objective(a, c, f, weights) <= limit):
                accept(c, first_copy)
            else:
                c.counts[ROUTING], c.counts[OVERLOAD], c.counts[OVERFILL], c.counts[ROUTES], c.counts[POOL_END] = before
                c.counts[IDS_END] = first_copy
                copy(kept, c.totals, 3 * a.depots)
                copy(advanced(f.s.sums, sums), f.s.sums, sums)
            if building:
                missing = first_missing(a, c, missing)
                record = record and missing == a.nodes
            else:
                adapt_penalties(a, settings, bounds, c, f, state, cooling.leniency)
            step += 1
        write_fleet_chain(a, c, f, row, width)
        state[COST], state[LOAD_EXCESS], state[DEPOT_EXCESS] = true_cost(a, c), c.counts[OVERLOAD], c.counts[OVERFILL]
        state[STRAIN], state[FLEET_EXCESS] = f.s.sums[STRAINED], fleet_excess(c, f)
