// Measures the routes of the draft, and books them. Every function that takes `counts` is collective.
#pragma once
#include "../core/scan.cuh"
#include "area.cuh"

// The same in every lane.
struct Counts {
    i64 routing = 0;
    load_t overload = 0;
    load_t overfill = 0;  // of the depots
    i64 strain = 0;
    int barred = 0;  // vehicles at the wrong depot
    int routes = 0;
};

// A depot's spare room is negative if it is overfilled.
enum DepotTotal { SPARE_DELIVERY, SPARE_PICKUP, ROUTES, TOTALS };

DEVICE load_t* totals_of(const Area& area, int depot) { return area.chain.totals + TOTALS * depot; }

DEVICE void clear_totals(const Area& area) {
    __syncwarp();
    FOR_LANES(depot, 0, area.depots) {
        load_t* totals = totals_of(area, depot);
        totals[SPARE_DELIVERY] = min(area.delivery_room[depot], MOST_LOAD);
        totals[SPARE_PICKUP] = min(area.pickup_room[depot], MOST_LOAD);
        totals[ROUTES] = 0;
    }
    __syncwarp();
}

DEVICE load_t sum_of_loads(load_t mine) { return sizeof(load_t) == sizeof(int) ? warp_count(mine) : warp_sum(mine); }

// Returns what a depot's excess would gain from more load.
DEVICE load_t overfill(const Area& area, int depot, Load more) {
    const load_t* totals = totals_of(area, depot);
    load_t free_delivery = load_above(totals[SPARE_DELIVERY], 0);
    load_t free_pickup = load_above(totals[SPARE_PICKUP], 0);
    return load_above(more.delivery, free_delivery) + load_above(more.pickup, free_pickup);
}

DEVICE load_t total_overfill(const Area& area) {
    load_t excess = 0;
    FOR_LANES(depot, 0, area.depots) {
        const load_t* totals = totals_of(area, depot);
        excess += load_above(0, totals[SPARE_DELIVERY]) + load_above(0, totals[SPARE_PICKUP]);
    }
    return sum_of_loads(excess);
}

// A measured route of the draft. Its travel is known only with a fleet, and its further parts only with rules.
struct Route {
    int depot;
    int vehicle;
    load_t peak;
    i64 travel;
    Further further;
};

DEVICE Route route_at(const Area& area, int start) {
    const WarpChain& chain = area.chain;
    int first = chain.node[start + 1];
    Route route = {chain.node[start], 0, chain.tail[start], 0, {}};
    if (HAS_RULES) route.further = linked(area, chain.up_to[route.depot], route.depot, first, chain.onwards[first]);
    if (HAS_FLEET) {
        route.vehicle = chain.vehicle[first];
        route.travel = chain.travel[first];
    }
    return route;
}

// Adds what depends on a route's vehicle to the counts, or with sign -1 takes it out. This is no collective.
// Without a fleet that is only its strain, and the callers add up costs and loads arc by arc.
DEVICE void count_vehicle(const Area& area, const Route& route, int sign, Counts& counts) {
    counts.strain += sign * route.further.strain(area.problem, route.vehicle);
    if (!HAS_FLEET) return;
    counts.routing += sign * route_cost(area.problem, route.vehicle, route.travel);
    counts.overload += sign * load_above(route.peak, capacity_of(area.problem, route.vehicle));
    counts.barred += sign * is_barred(area.problem, route.vehicle, area.chain.entry[route.depot]);
}

// Books the vehicle of the measured route at `start`, or with sign -1 takes it out.
DEVICE void book_vehicle(const Area& area, int start, int sign, Counts& counts) {
    if (!HAS_RULES) return;
    Route route = route_at(area, start);
    count_vehicle(area, route, sign, counts);
    if (HAS_FLEET) alone([&] { area.chain.used[route.vehicle] += sign; });
}

struct Travel {
    i64 sum;
    static DEVICE Travel join(Travel a, Travel b) { return {a.sum + b.sum}; }
};

// Returns the node after `node` on its route. Unless it `has_next` in the draft, that is its depot.
DEVICE int following(const Area& area, int at, int node, bool has_next) {
    int next = has_next ? area.chain.node[at + 1] : 0;
    int depot = area.chain.depot[node];
    return next < area.depots ? depot : next;
}

// Adds a route that carries `load` to this lane's counts. Adds it to the totals too, or with sign -1 takes it out.
DEVICE void book_route(const Area& area, const Route& route, Load load, int sign, Counts& mine) {
    ++mine.routes;
    count_vehicle(area, route, 1, mine);
    if (HAS_FLEET) {
        add_to(area.chain.used + route.vehicle, sign);
    } else {
        mine.routing += area.problem.vehicle_cost;
        mine.overload += load_above(load.peak, area.problem.capacity);
    }
    load_t* totals = totals_of(area, route.depot);
    add_to(totals + SPARE_DELIVERY, -sign * load.delivery);
    add_to(totals + SPARE_PICKUP, -sign * load.pickup);
    add_to(totals + ROUTES, (load_t)sign);
}

// Measures the tails of the whole routes from `first` up to `end` in the draft, which is enough for `route_at`.
// Until the heads are known, `head` has the delivery of each tail, and `tail` its peak on its own.
// With a `sign`, the routes before `booked` join the counts and the totals, or leave them. It skips the overfill.
DEVICE void survey_tails(const Area& area, int first, int end, int booked, int sign, Counts& counts) {
    const WarpChain& chain = area.chain;
    RouteScan<Load, true> loads;
    RouteScan<Further, true> further;
    RouteScan<Travel, true> travel;
    Counts mine;
    __syncwarp();
    FOR_TILES(from_end, 0, end - first) {
        int at = end - 1 - from_end;
        bool is_inside = at >= first;
        int node = is_inside ? chain.node[at] : 0;
        int next = following(area, at, node, is_inside && from_end > 0);
        bool is_last = next < area.depots;
        loads.advance(demand(area, next), is_last, 0);
        if (HAS_RULES) further.advance(reached(area, node, next), is_last, 0);
        if (HAS_FLEET) travel.advance({leg(area, node, next) + travel_inside(area, next)}, is_last, 0);
        if (!is_inside) continue;
        bool is_start = node < area.depots;
        chain.head[at] = loads.joined.delivery;
        chain.tail[at] = loads.joined.peak;
        Further onwards = {};
        if (HAS_RULES) onwards = Further::join(area.stops[node].further(), further.joined);
        if (HAS_RULES && !is_start) chain.onwards[node] = onwards;
        if (HAS_FLEET && is_start) chain.travel[next] = travel.joined.sum;
        if (!sign || at >= booked) continue;
        if (!HAS_FLEET) mine.routing += leg(area, node, next);
        if (!is_start) continue;
        int vehicle = HAS_FLEET ? chain.vehicle[next] : 0;
        book_route(area, {node, vehicle, loads.joined.peak, travel.joined.sum, onwards}, loads.joined, sign, mine);
    }
    __syncwarp();
    if (!sign) return;
    if (HAS_RULES) counts.strain += sign * warp_sum(mine.strain);
    if (HAS_FLEET) counts.barred += sign * warp_count(mine.barred);
    counts.routing += sign * warp_sum(mine.routing);
    counts.overload += sign * sum_of_loads(mine.overload);
    counts.routes += sign * warp_count(mine.routes);
}

DEVICE void survey_tails(const Area& area, int first, int end) {
    Counts unused;
    survey_tails(area, first, end, first, 0, unused);
}

// Completes the measures of routes whose tails have just been measured.
DEVICE void survey_heads(const Area& area, int first, int end) {
    const WarpChain& chain = area.chain;
    RouteScan<Load, false> loads;
    RouteScan<Further, false> further;
    __syncwarp();
    FOR_TILES(at, first, end) {
        int node = at < end ? chain.node[at] : 0;
        bool is_depot = node < area.depots;
        loads.advance(demand(area, node), is_depot, 0);
        if (HAS_RULES) {
            further.advance(is_depot ? chain.up_to[node] : reached(area, chain.node[at - 1], node), is_depot, 0);
            if (!is_depot) chain.up_to[node] = further.joined;
        }
        if (at >= end) continue;
        chain.head[at] += loads.joined.peak;
        chain.tail[at] += loads.joined.pickup;
    }
    __syncwarp();
}

// Adds whole routes to the counts and the totals, or with sign -1 takes them out. Their heads stay unknown.
DEVICE void book(const Area& area, int first, int end, int sign, Counts& counts) {
    survey_tails(area, first, end, end, sign, counts);
}

DEVICE i64 true_cost(const Area& area, const Counts& counts) {
    i64 opening = 0;
    FOR_LANES(depot, 0, area.depots)
        if (totals_of(area, depot)[ROUTES]) opening += __ldg(area.opening + depot);
    return counts.routing + warp_sum(opening);
}

// Counts the vehicles that are too many or at the wrong depot, and the depots that are too few.
DEVICE i64 fleet_excess(const Area& area, int open, const Counts& counts) {
    if (!HAS_FLEET) return 0;
    int too_many = 0;
    FOR_LANES(vehicle, 0, area.problem.fleet.types)
        too_many += above(area.chain.used[vehicle], area.available[vehicle]);
    int counted = 0;
    FOR_LANES(index, 0, open) {
        int depot = area.chain.open_depots[index];
        if (totals_of(area, depot)[ROUTES]) counted += area.counted[depot];
    }
    return counts.barred + warp_count(too_many) + above(area.needed, warp_count(counted));
}
