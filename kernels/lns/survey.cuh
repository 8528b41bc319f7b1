// Measures the routes of the draft, and books them. Every function that takes `counts` is collective.
#pragma once
#include "../core/scan.cuh"
#include "area.cuh"

// The same in every lane.
struct Counts {
    i64 routing = 0;
    i64 overload = 0;
    i64 overfill = 0;  // of the depots
    i64 strain = 0;
    int barred = 0;  // vehicles at the wrong depot
    int routes = 0;
};

enum DepotTotal { DELIVERY, PICKUP, ROUTES, TOTALS };

DEVICE load_t* totals_of(const Area& area, int depot) { return area.chain.totals + TOTALS * depot; }

// Returns what a depot's excess would gain from more load.
DEVICE i64 overfill(const Area& area, int depot, Load more) {
    i64 free_delivery = above(__ldg(area.delivery + depot), totals_of(area, depot)[DELIVERY]);
    i64 free_pickup = above(__ldg(area.pickup + depot), totals_of(area, depot)[PICKUP]);
    return above(more.delivery, free_delivery) + above(more.pickup, free_pickup);
}

DEVICE i64 total_overfill(const Area& area) {
    i64 excess = 0;
    FOR_LANES(depot, 0, area.depots) {
        excess += above(totals_of(area, depot)[DELIVERY], __ldg(area.delivery + depot));
        excess += above(totals_of(area, depot)[PICKUP], __ldg(area.pickup + depot));
    }
    return warp_sum(excess);
}

// A measured route of the draft. Its travel is known only with a fleet, and its further parts only with rules.
struct Route {
    int depot;
    int vehicle;
    i64 peak;
    i64 travel;
    Further further;
};

DEVICE Route route_at(const Area& area, int start) {
    const WarpChain& chain = area.chain;
    int first = chain.node[start + 1];
    Route route = {chain.node[start], 0, max(chain.head[start], chain.tail[start]), 0, {}};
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
    counts.overload += sign * above(route.peak, capacity_of(area.problem, route.vehicle));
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

// Until the tails are known, `head` has the peak of each head on its own, and `tail` its pickup.
DEVICE void survey_heads(const Area& area, int first, int end) {
    const WarpChain& chain = area.chain;
    RouteScan<Load, false> loads;
    RouteScan<Further, false> further;
    FOR_TILES(at, first, end) {
        int node = at < end ? chain.node[at] : 0;
        bool is_depot = node < area.depots;
        loads.advance(demand(area, node), is_depot, node);
        if (HAS_RULES) {
            further.advance(is_depot ? chain.up_to[node] : reached(area, chain.node[at - 1], node), is_depot, 0);
            if (!is_depot) chain.up_to[node] = further.joined;
        }
        if (at >= end) continue;
        chain.head[at] = loads.joined.peak;
        chain.tail[at] = loads.joined.pickup;
        chain.depot[at] = loads.origin;
    }
    __syncwarp();
}

// With a `sign`, also books the routes with their depots. Returns this lane's share of their plain costs and loads.
DEVICE Counts survey_tails(const Area& area, int first, int end, int sign) {
    const WarpChain& chain = area.chain;
    RouteScan<Load, true> loads;
    RouteScan<Further, true> further;
    RouteScan<Travel, true> travel;
    Counts mine;
    FOR_TILES(from_end, 0, end - first) {
        int at = end - 1 - from_end;
        bool is_inside = at >= first;
        int node = is_inside ? chain.node[at] : 0;
        int next = is_inside && from_end ? chain.node[at + 1] : 0;
        bool is_last = next < area.depots;
        if (is_last) next = is_inside ? chain.depot[at] : 0;
        loads.advance(demand(area, next), is_last, 0);
        if (HAS_RULES) further.advance(reached(area, node, next), is_last, 0);
        if (HAS_FLEET) travel.advance({leg(area, node, next) + travel_inside(area, next)}, is_last, 0);
        if (!is_inside) continue;
        bool is_start = node < area.depots;
        chain.head[at] += loads.joined.delivery;
        chain.tail[at] += loads.joined.peak;
        if (HAS_RULES && !is_start) chain.onwards[node] = Further::join(area.stops[node].further(), further.joined);
        if (HAS_FLEET && is_start) chain.travel[next] = travel.joined.sum;
        if (!sign) continue;
        if (!HAS_FLEET) mine.routing += leg(area, node, next);
        if (!is_start) continue;
        ++mine.routes;
        if (!HAS_FLEET) {
            mine.routing += area.problem.vehicle_cost;
            mine.overload += above(loads.joined.peak, area.problem.capacity);
        }
        add_to(totals_of(area, node) + DELIVERY, sign * loads.joined.delivery);
        add_to(totals_of(area, node) + PICKUP, sign * loads.joined.pickup);
        add_to(totals_of(area, node) + ROUTES, (load_t)sign);
    }
    __syncwarp();
    return mine;
}

// Measures the whole routes from `first` up to `end` in the draft.
// With a `sign`, also adds them to the counts and the totals, or takes them out. The overfill is left as it was.
DEVICE void survey(const Area& area, int first, int end, int sign, Counts& counts) {
    __syncwarp();
    survey_heads(area, first, end);
    Counts mine = survey_tails(area, first, end, sign);
    if (!sign) return;
    if (HAS_RULES) {
        FOR_LANES(at, first, end) {
            if (area.chain.node[at] >= area.depots) continue;
            Route route = route_at(area, at);
            count_vehicle(area, route, 1, mine);
            if (HAS_FLEET) add_to(area.chain.used + route.vehicle, sign);
        }
        __syncwarp();
        counts.strain += sign * warp_sum(mine.strain);
    }
    if (HAS_FLEET) counts.barred += sign * warp_count(mine.barred);
    counts.routing += sign * warp_sum(mine.routing);
    counts.overload += sign * warp_sum(mine.overload);
    counts.routes += sign * warp_count(mine.routes);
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
