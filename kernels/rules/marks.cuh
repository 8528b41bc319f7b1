// Scores with an excess for each kind of rule.
#pragma once
#include "vehicles.cuh"

// `open_depots` is a count, which `store_marks` turns into an excess.
struct Marks {
    i64 cost, load, depot, warp, duration, length, stops, closed, fleet, open_depots;
};

DEVICE Marks add_marks(Marks a, Marks b, int sign) {
    return {a.cost + sign * b.cost,         a.load + sign * b.load,
            a.depot + sign * b.depot,       a.warp + sign * b.warp,
            a.duration + sign * b.duration, a.length + sign * b.length,
            a.stops + sign * b.stops,       a.closed + sign * b.closed,
            a.fleet + sign * b.fleet,       a.open_depots + sign * b.open_depots};
}

DEVICE void store_marks(const Rules& r, i64* scores, i64 index, Marks m) {
    i64* at = scores + MARKS * index;
    at[0] = m.cost, at[1] = m.load, at[2] = m.depot, at[3] = m.warp, at[4] = m.duration;
    at[5] = m.length, at[6] = m.stops, at[7] = m.closed, at[8] = m.fleet;
    at[9] = m.cost == MALFORMED ? 0 : above(r.min_depots, m.open_depots) + above(m.open_depots, r.max_depots);
}

// The marks that are a route's own, and its `vehicle`. It has stops, and `entry` is its first in the row.
DEVICE Marks route_marks(const Problem& p, const Rules& r, int entry, Stretch stops, int& vehicle) {
    Stretch trip = round_trip(p, r, node_of(entry), stops);
    vehicle = vehicle_for(r, entry, trip.load.peak, trip.way, trip.clock);
    return {route_cost(r, vehicle, trip.way.travel),
            above(trip.load.peak, r.capacity[vehicle]),
            0,
            trip.clock.warp,
            above(trip.clock.duration, r.max_duration[vehicle]),
            above(trip.way.length, r.max_length[vehicle]),
            above(trip.way.stops, r.max_stops[vehicle]),
            trip.way.closed,
            r.barred[trip.first * r.types + vehicle],
            0};
}

DEVICE Marks depot_marks(const Problem& p, const Rules& r, int depot, i64 delivery, i64 pickup, bool is_open) {
    Marks marks = {is_open ? p.opening[depot] : 0, 0, depot_excess(p, depot, delivery, pickup)};
    marks.open_depots = is_open && r.counted[depot];
    return marks;
}
