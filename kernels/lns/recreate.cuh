// Greedy insertion with blinks, under soft capacities. Each lane prices one position in constant time.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

struct Weights {
    i64 load, depot;
};

// Leaves out the opening costs: a chain's depots count as paid for.
DEVICE i64 objective(const Area& a, const Counts& counts, Weights weights) {
    return counts.routing + penalty(a.p, counts.overload, weights.load) + penalty(a.p, counts.overfill, weights.depot);
}

DEVICE int following(const Area& a, int at, int length) {
    return at + 1 < length && a.c.node[at + 1] >= a.depots ? a.c.node[at + 1] : a.c.depot[at];
}

DEVICE i64 detour(const Area& a, int before, int stop, int after) {
    return leg(a, before, stop) + leg(a, stop, after) - leg(a, before, after);
}

DEVICE i64 added_overload(const Area& a, int at, Load own) {
    load_t head = a.c.head[at], tail = a.c.tail[at];
    return above(max(head + own.delivery, tail + own.pickup), max(max(head, tail), (load_t)a.p.capacity));
}

// A position of the draft to insert after or, counting up to -1, the open depot of a new route.
DEVICE int best_place(const Area& a, const Ruin& settings, Weights weights, int length, int open, int stop, i64 key) {
    const WarpChain& c = a.c;
    Load own = demand(a, stop);
    Choice best;
    FOR_LANES(at, -open, length) {  // turns: 3
        int depot = at < 0 ? c.open_depots[at + open] : c.depot[at];
        int before = at < 0 ? depot : c.node[at], after = at < 0 ? depot : following(a, at, length);
        i64 price = max(detour(a, before, stop, after), 0LL) + penalty(a.p, overfill(a, depot, own), weights.depot);
        price += at < 0 ? a.p.vehicle_cost : penalty(a.p, added_overload(a, at, own), weights.load);
        if (price < best.value && (at < 0 || !chance(key, before * a.nodes + after, settings.blink_rate)))
            best = {price, at};
    }
    return warp_best(best).index;
}

// `depot` is that of a new route, if `at` is negative.
DEVICE void insert(const Area& a, int stop, int at, int depot, int& length, Counts& counts) {
    const WarpChain& c = a.c;
    Load own = demand(a, stop);
    if (at < 0) {
        at = length++, ++counts.routes, counts.routing += a.p.vehicle_cost;
        alone([&] {  // share: 0.1
            c.node[at] = c.depot[at] = depot, c.head[at] = c.tail[at] = 0, ++c.totals[3 * depot + 2];
        });
    }
    depot = c.depot[at];
    counts.routing += detour(a, c.node[at], stop, following(a, at, length));
    counts.overload += added_overload(a, at, own), counts.overfill += overfill(a, depot, own);
    int first = route_start(a, at), last = route_end(a, at, length) + 1;
    FOR_TILES(back, 0, length - at - 1) {  // turns: 2
        int from = max(length - 1 - back, at), node = c.node[from], home = c.depot[from];
        load_t head = c.head[from], tail = c.tail[from];
        __syncwarp();
        if (from > at)
            c.node[from + 1] = node, c.depot[from + 1] = home, c.head[from + 1] = head, c.tail[from + 1] = tail;
    }
    alone([&] { c.node[at + 1] = stop, c.totals[3 * depot] += own.delivery, c.totals[3 * depot + 1] += own.pickup; });
    ++length;
    survey(a, first, last, 0, counts);
}

// Random, largest, farthest or nearest first, in the ratio 4:4:2:1.
DEVICE i64 order_of(const Area& a, int stop, int rule, i64 key) {
    i64 rank = rule < 4    ? below(key, stop, ONE)
               : rule < 8  ? -(demand(a, stop).peak >> a.p.load_shift)
               : rule < 10 ? 0
                           : -stop;
    return rank * 65536 + stop;
}

// Each stop's place is counted. The draft's c.depot is free until the next survey.
DEVICE void sort_removed(const Area& a, int count, i64 key) {
    const WarpChain& c = a.c;
    int rule = below(key, 0, 11);
    __syncwarp();
    FOR_TILES(index, 0, count) {  // turns: 1
        int stop = c.removed[min(index, count - 1)], place = 0;
        i64 own = order_of(a, stop, rule, key);
        FOR_TILES(other, 0, count) {  // turns: 1
            i64 theirs = order_of(a, c.removed[min(other, count - 1)], rule, key);
            EACH(source, 0, min(LANES, count - (other - lane())))
                place += from_lane(theirs, source) < own;  // turns: 10
        }
        if (index < count) c.depot[place] = stop;
    }
    copy(c.depot, c.removed, count);
}
