// Loads, penalties, random numbers and rearrangements. The twin is backends/cpu/common.py.
#pragma once
#include "warp.cuh"

struct Load {
    i64 delivery, pickup, peak;
};

struct Score {
    i64 cost, load_excess, depot_excess;
};

// Positions [low, left) trade places with [right, high), or all of [low, high) is reversed.
struct Shuffle {
    int low, left, right, high, reverse;
};

DEVICE int customer_count(const Problem& p) { return (int)(p.nodes - p.depots); }
DEVICE i64 arc(const Problem& p, int origin, int target) { return __ldg(p.arcs + origin * p.nodes + target); }
DEVICE i64 above(i64 amount, i64 limit) { return max(amount - limit, 0LL); }

// Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups.
DEVICE Load join(Load a, Load b) {
    return {a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup)};
}

DEVICE Load stop(const Problem& p, int node) {
    i64 delivery = __ldg(p.delivery + node), pickup = __ldg(p.pickup + node);
    return {delivery, pickup, max(delivery, pickup)};
}

DEVICE i64 depot_excess(const Problem& p, int depot, i64 delivery, i64 pickup) {
    i64 capacity = __ldg(p.depot_capacity + depot);
    return above(delivery, capacity) + above(pickup, capacity);
}

// Rounds the excess up, so that the smallest one is paid for.
DEVICE i64 penalty(const Problem& p, i64 excess, i64 weight) { return -(-excess >> p.load_shift) * weight; }

DEVICE Score add_scores(Score a, Score b) {
    return {a.cost + b.cost, a.load_excess + b.load_excess, a.depot_excess + b.depot_excess};
}

DEVICE void store_score(i64* scores, i64 index, Score score) {
    scores[3 * index] = score.cost;
    scores[3 * index + 1] = score.load_excess;
    scores[3 * index + 2] = score.depot_excess;
}

// A segmented scan that joins each lane's load to those before it on its route, tile after tile.
// With `backwards`, earlier lanes hold later stops.
template <bool backwards>
struct RouteScan {
    Load load = {0, 0, 0};
    int origin = 0;  // the `label` of the lane where this lane's route began

    DEVICE void advance(Load own, bool begins, int label) {
        Load carried = {from_lane(load.delivery, LANES - 1), from_lane(load.pickup, LANES - 1),
                        from_lane(load.peak, LANES - 1)};
        int carried_origin = from_lane(origin, LANES - 1);
        unsigned beginnings = up_to_me(vote(begins));
        int first = beginnings ? last_lane(beginnings) : 0;
        for (int step = 1; step < LANES; step *= 2) {
            Load earlier = {__shfl_up_sync(ALL_LANES, own.delivery, step), __shfl_up_sync(ALL_LANES, own.pickup, step),
                            __shfl_up_sync(ALL_LANES, own.peak, step)};
            if (lane() - step >= first) own = backwards ? join(own, earlier) : join(earlier, own);
        }
        label = from_lane(label, first);
        origin = beginnings ? label : carried_origin;
        load = beginnings ? own : backwards ? join(own, carried) : join(carried, own);
    }
};

// `Totals` is any scratch with the three depot arrays.
template <class Totals>
DEVICE void clear_depots(const Problem& p, const Totals& t) {
    __syncwarp();
    FOR_LANES(depot, 0, p.depots) t.depot_delivery[depot] = t.depot_pickup[depot] = t.depot_routes[depot] = 0;
    __syncwarp();
}

template <class Totals>
DEVICE void add_route(const Totals& t, int depot, Load load) {
    add_to(t.depot_delivery + depot, load.delivery);
    add_to(t.depot_pickup + depot, load.pickup);
    atomicAdd(t.depot_routes + depot, 1);
}

// Adds the depots' part to each lane's share of a score, and sums over the warp.
template <class Totals>
DEVICE Score total_score(const Problem& p, const Totals& t, Score mine) {
    __syncwarp();
    FOR_LANES(depot, 0, p.depots) {
        int routes = t.depot_routes[depot];
        mine.cost += (routes ? p.opening[depot] : 0) + p.vehicle_cost * routes;
        mine.depot_excess += depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot]);
    }
    return {warp_sum(mine.cost), warp_sum(mine.load_excess), warp_sum(mine.depot_excess)};
}

// Output number `counter` of the SplitMix64 stream that starts at `key`.
DEVICE i64 mix(i64 key, i64 counter) {
    u64 bits = (u64)key + (u64)(counter + 1) * 0x9E3779B97F4A7C15ULL;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL;
    return (i64)(bits ^ (bits >> 31));
}

DEVICE i64 row_key(const Batch& batch, i64 row) { return mix(mix(batch.seed, batch.step), row); }
DEVICE int below(i64 key, i64 counter, i64 count) { return (int)(((mix(key, counter) & 0x7FFFFFFF) * count) >> 31); }
DEVICE bool chance(i64 key, i64 counter, i64 rate) { return below(key, counter, ONE) < rate; }

// amount * fraction / ONE, without overflow.
DEVICE i64 share(i64 amount, i64 fraction) {
    return (amount >> FRACTION_BITS) * fraction + (((amount & (ONE - 1)) * fraction) >> FRACTION_BITS);
}

// The largest increase to accept: an increase d passes with probability exp(-d / temperature).
DEVICE i64 tolerance(const Problem& p, i64 key, i64 counter, i64 temperature) {
    return share(temperature, __ldg(p.thresholds + below(key, counter, THRESHOLD_COUNT)));
}

// Two blocks that do not overlap trade places. Either may be empty.
DEVICE Shuffle trade(int a_first, int a_last, int b_first, int b_last) {
    return a_last <= b_first ? Shuffle{a_first, a_last, b_first, b_last, 0}
                             : Shuffle{b_first, b_last, a_first, a_last, 0};
}

DEVICE Shuffle reversal(int first, int last) { return {first, first, last, last, 1}; }

// Where the entry that ends up at `position` comes from.
DEVICE int source(Shuffle s, int position) {
    if (position < s.low || position >= s.high) return position;
    if (s.reverse) return s.low + s.high - 1 - position;
    int offset = position - s.low - (s.high - s.right);
    if (offset < 0) return s.high + offset;
    return offset < s.right - s.left ? s.left + offset : s.low + offset - (s.right - s.left);
}

DEVICE void rearrange(const int* nodes, int length, Shuffle shuffle, int* target) {
    __syncwarp();
    FOR_LANES(position, 0, length) target[position] = nodes[source(shuffle, position)];
    __syncwarp();
}
