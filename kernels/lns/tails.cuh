// A step that lets two routes trade their tails. Windows chain stops so tightly that insertions seldom do that.
#pragma once
#include "ruin.cuh"
#include "vehicles.cuh"

// It lies after the position `at` of the draft's route from `start` up to `end`. The peaks of its loads are not used.
struct Cut {
    int start;
    int end;
    int at;
    Load head;
    Load tail;
};

// Walks from a position to both ends of its route. This is no collective.
DEVICE Cut cut_at(const Area& area, int at, int length) {
    const place_t* nodes = area.chain.node;
    Cut cut = {at, at + 1, at};
#pragma unroll 1
    for (; nodes[cut.start] >= area.depots; --cut.start)
        cut.head = Load::join(demand(area, nodes[cut.start]), cut.head);
#pragma unroll 1
    for (; cut.end < length && nodes[cut.end] >= area.depots; ++cut.end)
        cut.tail = Load::join(cut.tail, demand(area, nodes[cut.end]));
    return cut;
}

DEVICE int vehicle_at(const Area& area, int start) {
    return HAS_FLEET ? area.chain.vehicle[area.chain.node[start + 1]] : 0;
}

// Prices the arcs that attach the tail and lead it home. An empty route saves its vehicle.
DEVICE i64 link_cost(const Area& area, const Cut& head, const Cut& tail) {
    const WarpChain& chain = area.chain;
    int node = chain.node[head.at];
    int depot = chain.node[head.start];
    if (tail.at + 1 < tail.end)
        return (i64)leg(area, node, chain.node[tail.at + 1]) + leg(area, chain.node[tail.end - 1], depot);
    return node == depot ? -area.problem.vehicle_cost : leg(area, node, depot);
}

// Goes by the routes' total loads, and as if the tail kept its depot. The step is then judged exactly.
DEVICE i64 guessed_price(const Area& area, const Weights& weights, const Cut& head, const Cut& tail) {
    const WarpChain& chain = area.chain;
    int vehicle = vehicle_at(area, head.start);
    Load load = Load::join(head.head, tail.tail);
    load_t overload = load_above(max(load.delivery, load.pickup), capacity_of(area.problem, vehicle));
    int before = chain.node[head.at];
    int after = chain.node[tail.at + 1 < tail.end ? tail.at + 1 : tail.start];
    Further route = linked(area, chain.up_to[before], before, after, chain.onwards[after]);
    i64 strain = route.strain(area.problem, vehicle);
    return link_cost(area, head, tail) + load_penalty(area, overload, weights.load) + strain * weights.strain;
}

// Returns a position on another route of the draft, or -1 if there is none.
DEVICE int best_partner(const Area& area, const Weights& weights, const Cut& own, int length, i64 key) {
    constexpr int OVERLOOKED = 4;  // one in so many of the near routes
    const WarpChain& chain = area.chain;
    Choice best;
    int routes = 0;  // that start in earlier tiles, besides the own
    FOR_TILES(at, own.end, length) {
        unsigned starts = vote(at < length && chain.node[at] < area.depots);
        int near = routes + __popc(up_to_me(starts));
        routes += __popc(starts);
        if (at >= length || !below(key, near, OVERLOOKED)) continue;
        Cut cut = cut_at(area, at, length);
        // Trading two whole routes that are alike, or two empty tails, would change nothing.
        bool is_alike = chain.node[cut.start] == chain.node[0] && vehicle_at(area, cut.start) == vehicle_at(area, 0);
        if (is_alike && own.at == 0 && at == cut.start) continue;
        if (own.at + 1 == own.end && at + 1 == cut.end) continue;
        i64 price = guessed_price(area, weights, own, cut) + guessed_price(area, weights, cut, own);
        best.consider(price - link_cost(area, cut, cut), at);
    }
    return warp_best(best).index;
}

// Lists the stops of a head and then those of a tail. Returns how many there are.
DEVICE int list_stops(const WarpChain& chain, const Cut& head, const Cut& tail, place_t* stops) {
    int kept = head.at - head.start;
    int taken = tail.end - tail.at - 1;
    copy(chain.node + head.start + 1, stops, kept);
    copy(chain.node + tail.at + 1, stops + kept, taken);
    return kept + taken;
}

// Writes a route to the draft from `start` on, unless it has no stops. Returns where it ends.
DEVICE int write_route(const Area& area, int start, int depot, int vehicle, const place_t* stops, int size) {
    if (!size) return start;
    copy(stops, area.chain.node + start + 1, size);
    set_depot(area, start, start + 1 + size, depot);
    set_vehicle(area, start, start + 1 + size, vehicle);
    return start + 1 + size;
}

// Cuts the nearest route just before or just after its seed. If it finds a partner, the draft becomes their new routes.
DEVICE Ruined trade_tails(const Area& area, const Weights& weights, Draft draft, Counts& counts, i64 key) {
    const WarpChain& chain = area.chain;
    survey_tails(area, 0, draft.length);
    survey_heads(area, 0, draft.length);
    int seed_at = 1 + chain.rank[chain.seeds[0]];
    Cut own = cut_at(area, seed_at - below(key, 0, 2), draft.length);
    int at = best_partner(area, weights, own, draft.length, key);
    if (at < 0) return {0, 0, 0};
    Cut other = {route_start(area, at), route_end(area, at, draft.length), at};
    // Takes both old routes out of the counts. A loop keeps `book` from being inlined twice.
    EACH(turn, 0, 2) book(area, turn ? other.start : 0, turn ? other.end : own.end, -1, counts);
    int own_depot = chain.node[0];
    int other_depot = chain.node[other.start];
    int own_vehicle = vehicle_at(area, 0);
    int other_vehicle = vehicle_at(area, other.start);
    place_t* stops = chain.removed;  // which is empty in such a step
    int own_size = list_stops(chain, own, other, stops);
    int other_size = list_stops(chain, other, own, stops + own_size);
    int middle = write_route(area, 0, own_depot, own_vehicle, stops, own_size);
    int length = write_route(area, middle, other_depot, other_vehicle, stops + own_size, other_size);
    return {length, 0, length};
}
