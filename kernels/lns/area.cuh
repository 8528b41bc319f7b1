// One region, as a chain sees it.
#pragma once
#include "../route/fleet.cuh"
#include "../route/stretch.cuh"
#include "structs.cuh"

struct Area {
    const Problem& problem;
    const WarpChain& chain;
    int depots;
    int nodes;
    const i64* delivery_room;  // by depot
    const i64* pickup_room;
    const i64* opening;
    const int* neighbours;
    const Stretch* stops;  // by node: the stretch that it stands for
    // What the region has of the fleet:
    const int* available;
    const int* counted;
    int needed;
};

DEVICE Area area_of(const Problem& problem, const Regions& regions, const RegionRules& rules, const WarpChain& chain,
                    int region) {
    int depots = regions.depots;
    i64 first = region * regions.nodes;
    i64 first_stop = region * (regions.nodes - depots);
    Area area = {problem,
                 chain,
                 depots,
                 depots + regions.size[region],
                 regions.delivery + first,
                 regions.pickup + first,
                 regions.opening + region * depots,
                 regions.neighbours + (first_stop - depots) * NEIGHBOURS};
    if (HAS_RULES) area.stops = rules.stops + first;
    if (HAS_FLEET) {
        area.available = rules.available + region * problem.fleet.types;
        area.counted = rules.counted + region * depots;
        area.needed = rules.needed[region];
    }
    __syncwarp();
    FOR_LANES(node, 0, area.nodes) {
        bool is_depot = node < depots;
        chain.entry[node] = regions.entry[first + node];
        chain.exit[node] = regions.exit[first + node];
        chain.delivery[node] = is_depot ? 0 : regions.delivery[first + node];
        chain.pickup[node] = is_depot ? 0 : regions.pickup[first + node];
        if (is_depot) chain.depot[node] = node;
        if (HAS_RULES && is_depot) chain.up_to[node] = chain.onwards[node] = area.stops[node].further();
    }
    __syncwarp();
    return area;
}

DEVICE int road_between(const Area& area, int origin, int target) {
    return road_between(area.problem, area.chain.exit[origin], area.chain.entry[target]);
}

// No arc is negative, so without a sign this holds the sum of two.
typedef decltype(arc_t() + 0u) wider_arc_t;

DEVICE wider_arc_t leg(const Area& area, int origin, int target) {
    return __ldg(area.problem.arcs + road_between(area, origin, target));
}

// What going through a stop takes, and the arc that it replaces.
struct Detour {
    wider_arc_t around;
    wider_arc_t direct;
    DEVICE i64 change() const { return (i64)around - direct; }
    DEVICE wider_arc_t increase() const { return max(around, direct) - direct; }
};

DEVICE Detour detour(const Area& area, int before, int stop, int after) {
    return {leg(area, before, stop) + leg(area, stop, after), leg(area, before, after)};
}

DEVICE Load demand(const Area& area, int node) { return Load::of(area.chain.delivery[node], area.chain.pickup[node]); }

// No sum of excesses is more than all the deliveries and pickups together, so these two keep to the width of a load.
DEVICE load_t load_above(load_t load, load_t limit) { return max(load, limit) - limit; }

DEVICE i64 load_penalty(const Area& area, load_t excess, i64 weight) {
    wider_load_t units = -(-excess >> (int)area.problem.load_shift);  // rounded up, as `units_in` does
    return units * weight;
}

// Returns the travel within a stop, which only matters if vehicles pay for it at different rates.
DEVICE i64 travel_inside(const Area& area, int node) { return HAS_FLEET ? area.stops[node].travel : 0; }

// Returns a node's further parts, beginning with the road from another.
DEVICE Further reached(const Area& area, int origin, int node) {
    return area.stops[node].further().after_road(area.problem, road_between(area, origin, node));
}

// Joins a head that ends at the region's node `last` to a tail that begins at its node `first`.
DEVICE Further linked(const Area& area, const Further& head, int last, int first, const Further& tail) {
    return Further::join(head, tail.after_road(area.problem, road_between(area, last, first)));
}

// Joins the draft's head up to `before`, a stop, and its tail from `after` on.
DEVICE Further through(const Area& area, int before, int stop, int after) {
    Further head = Further::join(area.chain.up_to[before], reached(area, before, stop));
    return linked(area, head, stop, after, area.chain.onwards[after]);
}
