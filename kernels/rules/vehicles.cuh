// Which vehicle drives a route, and what that costs.
#pragma once
#include "stretch.cuh"

DEVICE i64 rated(const Rules& r, int vehicle, i64 travel) {
    i64 low = (travel & ((1LL << RATE_BITS) - 1)) * r.rate[vehicle] + (1LL << (RATE_BITS - 1));
    return (travel >> RATE_BITS) * r.rate[vehicle] + (low >> RATE_BITS);
}

DEVICE i64 route_cost(const Rules& r, int vehicle, i64 travel) {
    return r.fixed_cost[vehicle] + rated(r, vehicle, travel);
}

DEVICE bool can_drive(const Rules& r, int vehicle, i64 peak, Way way, Clock clock) {
    return peak <= r.capacity[vehicle] && way.stops <= r.max_stops[vehicle] && way.length <= r.max_length[vehicle] &&
           clock.duration <= r.max_duration[vehicle];
}

// The type that a route's first entry names. Otherwise the cheapest that can drive it, or the largest.
DEVICE int vehicle_for(const Rules& r, int entry, i64 peak, Way way, Clock clock) {
    if (entry >> VEHICLE_BITS) return (entry >> VEHICLE_BITS) - 1;
    Choice best = {NEVER, r.largest[entry]};
    EACH(option, r.first_option[entry], r.first_option[entry + 1]) {
        int vehicle = r.options[option];
        if (can_drive(r, vehicle, peak, way, clock)) best.consider(route_cost(r, vehicle, way.travel), vehicle);
    }
    return best.index;
}
