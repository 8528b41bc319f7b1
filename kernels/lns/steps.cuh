// What the plain and the ruled loop share.
#pragma once
#include "recreate.cuh"
#include "ruin.cuh"

DEVICE Area area_of(const Problem& p, const Regions& regions, const WarpChain& c, int region) {
    int depots = regions.depots, nodes = depots + regions.size[region];
    i64 first = region * regions.nodes;
    copy(regions.entry + first, c.entry, nodes), copy(regions.exit + first, c.exit, nodes);
    const int* neighbours = regions.neighbours + (region * (regions.nodes - depots) - depots) * NEIGHBOURS;
    return {p,
            c,
            depots,
            nodes,
            regions.delivery + first,
            regions.pickup + first,
            regions.opening + region * depots,
            neighbours};
}

// Returns how many there are.
DEVICE int list_open_depots(const Area& a, const int* allowed) {
    int count = 0;
    FOR_TILES(depot, 0, a.depots) {
        bool is_open = depot < a.depots && allowed[depot];
        unsigned listed = vote(is_open);
        if (is_open) a.c.open_depots[count + count_before_me(listed)] = depot;
        count += __popc(listed);
    }
    return count;
}

DEVICE int first_missing(const Area& a, int from) {
    FOR_TILES(stop, from, a.nodes) {
        unsigned missing = vote(stop < a.nodes && a.c.leader[stop] < 0);
        if (missing) return stop - lane() + first_lane(missing);
    }
    return a.nodes;
}

DEVICE i64 adapted(i64 weight, i64 excess, i64 rise, i64 fall, i64 least, i64 most) {
    return excess > 0 ? min(weight + share(weight, rise) + 1, most) : max(weight - share(weight, fall), least);
}

DEVICE void adapt(const Ruin& s, Weights& weights, i64 overload, i64 overfill) {
    weights.load = adapted(weights.load, overload, s.load_rise, s.load_fall, s.min_weight, s.max_weight);
    weights.depot = adapted(weights.depot, overfill, s.depot_rise, s.depot_fall, s.min_weight, s.max_weight);
}

DEVICE bool is_record(const Area& a, const Counts& counts, i64 best_cost) {
    return (counts.overload | counts.overfill) == 0 && true_cost(a, counts) < best_cost;
}

// Lists the stops to insert: the `missing` one, or those that it removes. The first may have to start a route.
DEVICE Ruined take_apart(const Area& a, const Ruin& settings, Draft draft, int open, int missing, int& first_depot,
                         Counts& counts, i64 key) {
    const WarpChain& c = a.c;
    Ruined left = {draft.length, 1, 0};
    if (missing < a.nodes) {
        alone([&] { c.removed[0] = missing; });  // share: 0
    } else if (chance(key, 2, settings.reroot_rate)) {
        int depot = c.open_depots[below(mix(key, 3), 0, open)];
        left = {draft.length, 0, reroot(a, depot, below(mix(key, 3), 1, 2), counts)};  // share: 0.05
    } else {
        left = ruin(a, settings, draft, counts, mix(key, 3));
        sort_removed(a, left.removed, mix(key, 4));
        if (chance(key, 5, settings.new_route_rate)) first_depot = c.open_depots[below(key, 6, open)];
    }
    return left;
}

DEVICE void resurvey(const Area& a, Ruined left, Counts& counts) {
    survey(a, 0, left.changed, 1, counts);
    survey(a, left.changed, left.length, 0, counts);
    counts.overfill = total_overfill(a);
}
