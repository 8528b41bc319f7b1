// A segmented scan that joins each lane's value to those before it on its route, tile after tile.
#pragma once
#include "warp.cuh"

// `Value` has a static `join`. With `backwards`, earlier lanes hold later stops.
template <class Value, bool backwards>
struct RouteScan {
    static constexpr int SHORT_ROUTE = 8;  // From this length on, it pays to ask whether any route is longer.

    Value joined = {};
    int origin = 0;  // the `label` of the lane where this lane's route began

    DEVICE void advance(Value own, bool begins, int label) {
        unsigned all_beginnings = vote(begins);
        unsigned beginnings = up_to_me(all_beginnings);
        int first = beginnings ? last_lane(beginnings) : 0;
        int before_me = lane() - first;  // the lanes of this tile that are on the same route
#pragma unroll
        for (int step = 1; step < LANES; step *= 2) {
            bool reaches = step <= before_me;
            if (step >= SHORT_ROUTE && !vote(reaches)) break;
            Value earlier = from_earlier_lane(own, step);
            if (reaches) own = in_order(earlier, own);
        }
        label = from_lane(label, first);
        if (!(all_beginnings & 1)) {  // A route goes on from the tile before.
            Value carried = from_lane(joined, LANES - 1);
            int carried_origin = from_lane(origin, LANES - 1);
            if (!beginnings) {
                own = in_order(carried, own);
                label = carried_origin;
            }
        }
        joined = own;
        origin = label;
    }

    static DEVICE Value in_order(Value of_earlier_lanes, Value own) {
        return backwards ? Value::join(own, of_earlier_lanes) : Value::join(of_earlier_lanes, own);
    }
};
