// A stretch of a route: one small value with one `join`.
#pragma once
#include "warp.cuh"

struct Load {
    load_t delivery, pickup, peak;
};

DEVICE int customer_count(const Problem& p) { return (int)(p.nodes - p.depots); }
DEVICE i64 arc(const Problem& p, int origin, int target) { return __ldg(p.arcs + (origin * (int)p.nodes + target)); }

// Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups.
DEVICE Load join(Load a, Load b) {
    return {a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup)};
}

DEVICE Load stop(const Problem& p, int node) {
    load_t delivery = __ldg(p.delivery + node), pickup = __ldg(p.pickup + node);
    return {delivery, pickup, max(delivery, pickup)};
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
