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
    const i64* delivery;  // by node; for a depot, its room
    const i64* pickup;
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
    if (HAS_RULES) {
        area.stops = rules.stops + first;
        __syncwarp();
        FOR_LANES(depot, 0, depots) chain.up_to[depot] = chain.onwards[depot] = area.stops[depot].further();
    }
    if (HAS_FLEET) {
        area.available = rules.available + region * problem.fleet.types;
        area.counted = rules.counted + region * depots;
        area.needed = rules.needed[region];
    }
    copy(regions.entry + first, chain.entry, area.nodes);
    copy(regions.exit + first, chain.exit, area.nodes);
    return area;
}

DEVICE int road_between(const Area& area, int origin, int target) {
    return road_between(area.problem, area.chain.exit[origin], area.chain.entry[target]);
}

DEVICE i64 leg(const Area& area, int origin, int target) {
    return __ldg(area.problem.arcs + road_between(area, origin, target));
}

DEVICE Load demand(const Area& area, int node) {
    if (node < area.depots) return {0, 0, 0};
    return Load::of(__ldg(area.delivery + node), __ldg(area.pickup + node));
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
