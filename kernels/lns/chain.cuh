// The routes that ruin and recreate works on. Every function here is collective.
// The plan is kept by stop. A step copies the near routes into a draft and edits that, so it has nothing to undo.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

// One region, and the chain's scratch.
struct Area {
    const Problem& p;
    const WarpChain& c;
    int depots, nodes;
    const i64 *delivery, *pickup, *opening;
    const int* neighbours;
};

// The same in every lane.
struct Counts {
    i64 routing = 0, overload = 0, overfill = 0;
    int routes = 0;
};

DEVICE i64 leg(const Area& a, int origin, int target) { return arc(a.p, a.c.exit[origin], a.c.entry[target]); }

DEVICE Load demand(const Area& a, int node) {
    if (node < a.depots) return {0, 0, 0};
    load_t delivery = __ldg(a.delivery + node), pickup = __ldg(a.pickup + node);
    return {delivery, pickup, max(delivery, pickup)};
}

// What a depot's excess would gain from more load.
DEVICE i64 overfill(const Area& a, int depot, Load more) {
    i64 free_delivery = __ldg(a.delivery + depot) - a.c.totals[3 * depot];
    i64 free_pickup = __ldg(a.pickup + depot) - a.c.totals[3 * depot + 1];
    return above(more.delivery, max(free_delivery, 0LL)) + above(more.pickup, max(free_pickup, 0LL));
}

DEVICE void add_to(int* total, int amount) { atomicAdd(total, amount); }

// Finds the loads along the whole routes from `first` up to `last` in the draft.
// With a `sign`, also adds the routes to the counts and the depots' totals, or takes them out.
DEVICE void survey(const Area& a, int first, int last, int sign, Counts& counts) {
    const WarpChain& c = a.c;
    __syncwarp();
    RouteScan<false> heads;
    FOR_TILES(at, first, last) {  // turns: 1
        int node = at < last ? c.node[at] : 0;
        heads.advance(demand(a, node), node < a.depots, node);
        if (at < last) c.head[at] = heads.load.peak, c.tail[at] = heads.load.pickup, c.depot[at] = heads.origin;
    }
    __syncwarp();
    RouteScan<true> tails;
    i64 routing = 0, overload = 0;
    FOR_TILES(from_end, 0, last - first) {  // turns: 1
        int at = last - 1 - from_end, next = at >= first && from_end ? c.node[at + 1] : 0;
        tails.advance(demand(a, next), next < a.depots, 0);
        if (at >= first) c.head[at] += tails.load.delivery, c.tail[at] += tails.load.peak;
        if (!sign) continue;
        bool begins = at >= first && c.node[at] < a.depots;
        counts.routes += sign * __popc(vote(begins));
        if (at >= first) routing += leg(a, c.node[at], next < a.depots ? c.depot[at] : next);
        if (!begins) continue;
        routing += a.p.vehicle_cost, overload += above(tails.load.peak, a.p.capacity);
        load_t* totals = c.totals + 3 * c.node[at];
        add_to(totals, sign * tails.load.delivery), add_to(totals + 1, sign * tails.load.pickup);
        add_to(totals + 2, (load_t)sign);
    }
    __syncwarp();
    if (sign) counts.routing += sign * warp_sum(routing), counts.overload += sign * warp_sum(overload);
}

DEVICE i64 total_overfill(const Area& a) {
    i64 excess = 0;
    FOR_LANES(depot, 0, a.depots) {  // turns: 1
        excess += above(a.c.totals[3 * depot], __ldg(a.delivery + depot));
        excess += above(a.c.totals[3 * depot + 1], __ldg(a.pickup + depot));
    }
    return warp_sum(excess);
}

DEVICE i64 true_cost(const Area& a, const Counts& counts) {
    i64 opening = 0;
    FOR_LANES(depot, 0, a.depots) opening += a.c.totals[3 * depot + 2] ? __ldg(a.opening + depot) : 0;  // turns: 1
    return counts.routing + warp_sum(opening);
}

// The first position after `at` where a route starts, or the end of the draft.
DEVICE int route_end(const Area& a, int at, int length) {
    FOR_TILES(next, at + 1, length) {  // turns: 1
        unsigned heads = vote(next >= length || a.c.node[next] < a.depots);
        if (heads) return next - lane() + first_lane(heads);
    }
    return length;
}

DEVICE int route_start(const Area& a, int at) {
    FOR_TILES(back, 0, at + 1) {  // turns: 1
        unsigned heads = vote(back <= at && a.c.node[at - back] < a.depots);
        if (heads) return at - (back - lane() + first_lane(heads));
    }
    return 0;
}

// Puts each stop whose route has an offset there, after its depot, and clears the offsets.
template <class Entry>
DEVICE void scatter(const Area& a, Entry* row) {
    const WarpChain& c = a.c;
    __syncwarp();
    FOR_LANES(stop, a.depots, a.nodes) {
        int leader = c.leader[stop], offset = leader < 0 ? -1 : c.offset[leader];
        if (offset >= 0) row[offset + 1 + c.rank[stop]] = stop;
        if (offset >= 0 && leader == stop) row[offset] = c.home[stop];
    }
    fill(c.offset, a.depots, a.nodes, -1);
}

struct Draft {
    int length, near;
};

// Copies the routes of the stops around `centre` to the draft, nearest first.
DEVICE Draft draft_near_routes(const Area& a, int centre) {
    const WarpChain& c = a.c;
    Draft draft = {0, 0};
    int count = min(NEIGHBOURS, a.nodes - a.depots);
    FOR_TILES(index, 0, count) {  // turns: 2
        __syncwarp();
        int stop = index < count ? __ldg(a.neighbours + centre * NEIGHBOURS + index) : 0;
        int leader = index < count ? c.leader[stop] : -1;
        bool is_first = first_lane(__match_any_sync(ALL_LANES, leader)) == lane();
        bool is_new = is_first && leader >= 0 && c.offset[leader] < 0;
        unsigned found = vote(is_new);
        int entries = is_new ? c.size[leader] + 1 : 0, end = draft.length + sum_up_to_me(entries);
        if (is_new) c.offset[leader] = end - entries, c.seeds[draft.near + count_before_me(found)] = stop;
        draft = {from_lane(end, LANES - 1), draft.near + __popc(found)};
    }
    scatter(a, c.node);
    return draft;
}

// Makes the draft's routes the plan's.
DEVICE void accept(const Area& a, int length) {
    const WarpChain& c = a.c;
    int carried = 0;
    FOR_TILES(at, 0, length) {  // turns: 2
        int node = at < length ? c.node[at] : 0, start = latest(at, node < a.depots, carried);
        if (node < a.depots) continue;
        int leader = c.node[start + 1];
        c.leader[node] = leader, c.rank[node] = at - start - 1;
        if (at + 1 == length || c.node[at + 1] < a.depots) c.size[leader] = at - start, c.home[leader] = c.node[start];
    }
    copy(c.totals, c.totals + 3 * a.depots, 3 * a.depots);
}

// The row has no empty routes.
DEVICE Counts read_chain(const Area& a, const int* row, int width) {
    Counts counts;
    int length = row_length(row, width);
    fill(a.c.leader, 0, a.nodes, -1), fill(a.c.offset, 0, a.nodes, -1), fill(a.c.totals, 0, 3 * a.depots, 0);
    copy(row, a.c.node, length);
    survey(a, 0, length, 1, counts);
    counts.overfill = total_overfill(a);
    accept(a, length);
    return counts;
}

// Routes come in the order of their first stops.
DEVICE void write_chain(const Area& a, int* row, int width) {
    int length = 0;
    FOR_TILES(stop, a.depots, a.nodes) {
        int entries = stop < a.nodes && a.c.leader[stop] == stop ? a.c.size[stop] + 1 : 0;
        int end = length + sum_up_to_me(entries);
        if (entries) a.c.offset[stop] = end - entries;
        length = from_lane(end, LANES - 1);
    }
    scatter(a, row);
    fill(row, length, width, -1);
}
