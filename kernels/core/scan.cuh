// A segmented scan that joins each lane's value to those before it on its route, tile after tile.
#pragma once
#include "warp.cuh"

// `Value` has a static `join`. With `backwards`, earlier lanes hold later stops.
template <class Value, bool backwards>
struct RouteScan {
    Value joined = {};
    int origin = 0;  // the `label` of the lane where this lane's route began

    DEVICE void advance(Value own, bool begins, int label) {
        Value carried = from_lane(joined, LANES - 1);
        int carried_origin = from_lane(origin, LANES - 1);
        unsigned beginnings = up_to_me(vote(begins));
        int first = beginnings ? last_lane(beginnings) : 0;
        for (int step = 1; step < LANES; step *= 2) {
            Value earlier = from_earlier_lane(own, step);
            if (lane() - step >= first) own = in_order(earlier, own);
        }
        label = from_lane(label, first);
        origin = beginnings ? label : carried_origin;
        joined = beginnings ? own : in_order(carried, own);
    }

    static DEVICE Value in_order(Value of_earlier_lanes, Value own) {
        return backwards ? Value::join(own, of_earlier_lanes) : Value::join(of_earlier_lanes, own);
    }
};
