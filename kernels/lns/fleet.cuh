// What a chain keeps about vehicles, clocks and limits, on top of its draft.
// The plain chain prices each route with the largest vehicle. Booking a route here corrects that to its own.
#pragma once
#include "../rules/vehicles.cuh"
#include "chain.cuh"

// One region's rules.
struct Fleet {
    const Rules& r;
    const WarpFleet& s;
    const i64* stops;
    const int *available, *counted;
    int needed, time_shift, length_shift;
};

struct RuledCounts : Counts {
    i64 strain = 0, overused = 0;
};

DEVICE i64 strain(const Fleet& f, int vehicle, Way way, Clock clock) {
    i64 time = clock.warp + above(clock.duration, f.r.max_duration[vehicle]);
    i64 total = -(-time >> f.time_shift) - (-above(way.length, f.r.max_length[vehicle]) >> f.length_shift);
    total += STOP_STRAIN * above(way.stops, f.r.max_stops[vehicle]) + CLOSED_STRAIN * way.closed;
    return min(total, MOST_STRAIN * way.stops);
}

DEVICE int is_barred(const Area& a, const Fleet& f, int vehicle, int depot) {
    return f.r.barred[a.c.entry[depot] * f.r.types + vehicle];
}

DEVICE Way road(const Area& a, const Fleet& f, int origin, int target) {
    return road(f.r, leg(a, origin, target), a.c.exit[origin], a.c.entry[target]);
}

DEVICE i64 time_between(const Area& a, const Fleet& f, int origin, int target) {
    return time_between(f.r, a.c.exit[origin], a.c.entry[target]);
}

DEVICE Clock own_clock(const Fleet& f, int node) { return clock_at(f.stops + 8 * node + 4); }

// Along a measured route of the draft.
DEVICE Clock clock_up_to(const Area& a, const Fleet& f, int node) {
    return node < a.depots ? own_clock(f, node) : clock_at(f.s.clocks + 8 * node);
}

DEVICE Clock clock_from(const Area& a, const Fleet& f, int node) {
    return node < a.depots ? own_clock(f, node) : clock_at(f.s.clocks + 8 * node + 4);
}

DEVICE Clock from_lane(Clock c, int source) {
    return {from_lane(c.duration, source), from_lane(c.warp, source), from_lane(c.early, source),
            from_lane(c.late, source)};
}

// Finds the clock up to each stop of a route or, `backwards`, from each on. Returns that of the whole route.
DEVICE Clock scan_clocks(const Area& a, const Fleet& f, int start, int end, bool backwards) {
    int depot = a.c.node[start], size = end - start - 1;
    Clock carried = own_clock(f, depot);
    FOR_TILES(rank, 0, size + 1) {
        int at = backwards ? end - 1 - rank : start + 1 + rank;
        int node = rank < size ? a.c.node[at] : depot;
        int other = rank && rank <= size ? a.c.node[backwards ? at + 1 : at - 1] : depot;
        i64 time = backwards ? time_between(a, f, node, other) : time_between(a, f, other, node);
        Clock own = own_clock(f, node);
        own.duration += time;
        if (!backwards) own.early -= time, own.late -= time;
        EACH(power, 0, 5) {
            Clock met = from_lane(own, max(lane() - (1 << power), 0));
            if (lane() >= 1 << power) own = join_clocks(backwards ? own : met, 0, backwards ? met : own);
        }
        own = join_clocks(backwards ? own : carried, 0, backwards ? carried : own);
        if (rank < size) store_four(f.s.clocks + 8 * node + 4 * backwards, own);
        carried = from_lane(own, min(size - (rank - lane()), LANES - 1));
    }
    return carried;
}

// Of the draft's route from `start` up to `end`.
DEVICE void measure(const Area& a, const Fleet& f, int start, int end) {
    __syncwarp();
    Way way = {};
    FOR_LANES(at, start, end) {
        int node = a.c.node[at + 1 < end ? at + 1 : start];
        way = join_ways(join_ways(way, road(a, f, a.c.node[at], node)), way_at(f.stops + 8 * node));
    }
    way = {warp_sum(way.travel), warp_sum(way.length), warp_sum(way.stops), warp_sum(way.closed)};
    Clock clock = {};
    EACH(turn, 0, f.r.time_stride ? 2 : 0) clock = scan_clocks(a, f, start, end, turn == 0);
    i64* whole = f.s.whole + 8 * a.c.node[start + 1];
    alone([&] { store_four(whole, way), store_four(whole + 4, clock); });
}

// A measured route of the draft.
struct Trip {
    int depot, vehicle;
    i64 peak;
    Way way;
    Clock clock;
};

DEVICE Trip trip_at(const Area& a, const Fleet& f, int start) {
    int first = a.c.node[start + 1];
    const i64* whole = f.s.whole + 8 * first;
    return {a.c.node[start], f.s.vehicle[first], max(a.c.head[start], a.c.tail[start]), way_at(whole),
            clock_at(whole + 4)};
}

// Books the route with `vehicle`, or with sign -1 takes it out.
DEVICE void book_vehicle(const Area& a, const Fleet& f, int start, int end, int vehicle, int sign,
                         RuledCounts& counts) {
    Trip t = trip_at(a, f, start);
    i64 inside = 0, spare = f.available[vehicle] - f.s.used[vehicle];
    FOR_LANES(at, start + 1, end) inside += f.stops[8 * a.c.node[at]];
    i64 plain = a.p.vehicle_cost + t.way.travel - warp_sum(inside);
    counts.routing += sign * (route_cost(f.r, vehicle, t.way.travel) - plain);
    counts.overload += sign * (above(t.peak, f.r.capacity[vehicle]) - above(t.peak, a.p.capacity));
    counts.strain += sign * strain(f, vehicle, t.way, t.clock);
    counts.overused += above(sign, spare) - above(0, spare) + sign * is_barred(a, f, vehicle, t.depot);
    alone([&] { f.s.used[vehicle] += sign, f.s.vehicle[a.c.node[start + 1]] = vehicle; });
}

#define FOR_ROUTES(start, end, last) \
    _Pragma("unroll 1") for (int start = 0, end; start < (last) && (end = route_end(a, start, last)); start = end)

// Measures the surveyed routes of the draft, and books them with the vehicles that they have in the plan.
DEVICE void book_draft(const Area& a, const Fleet& f, int length, int sign, RuledCounts& counts) {
    FOR_ROUTES(start, end, length) {
        measure(a, f, start, end);
        book_vehicle(a, f, start, end, f.s.kept[a.c.node[start + 1]], sign, counts);
    }
}

// Vehicles that are too many or at the wrong depot, and depots that are too few.
DEVICE i64 fleet_excess(const Area& a, const Fleet& f, int open, const RuledCounts& counts) {
    i64 used = 0;
    FOR_LANES(index, 0, open) used += f.counted[a.c.open_depots[index]] && a.c.totals[3 * a.c.open_depots[index] + 2];
    return counts.overused + above(f.needed, warp_sum(used));
}

// After `accept`.
DEVICE void accept_vehicles(const Area& a, const Fleet& f, int length) {
    FOR_LANES(at, 0, length) {
        int node = a.c.node[at];
        if (node >= a.depots) f.s.kept[node] = f.s.vehicle[a.c.leader[node]];
    }
    copy(f.s.used, f.s.used + f.r.types, f.r.types);
}

// Takes the vehicles out of the row.
DEVICE RuledCounts read_fleet_chain(const Area& a, const Fleet& f, int* row, int width) {
    int length = row_length(row, width);
    FOR_LANES(at, 1, length) {
        if (node_of(row[at]) >= a.depots) f.s.kept[row[at]] = row[at - 1] >> VEHICLE_BITS;
    }
    __syncwarp();
    FOR_LANES(at, 0, length) row[at] = node_of(row[at]);
    fill(f.s.used, 0, f.r.types, 0), fill(f.s.vehicle, 0, a.nodes, 0);
    RuledCounts counts = {read_chain(a, row, width)};
    FOR_ROUTES(start, end, length) {
        measure(a, f, start, end);
        Trip t = trip_at(a, f, start);
        int entry = a.c.entry[t.depot] + (f.s.kept[a.c.node[start + 1]] << VEHICLE_BITS);
        book_vehicle(a, f, start, end, vehicle_for(f.r, entry, t.peak, t.way, t.clock), 1, counts);
    }
    accept_vehicles(a, f, length);
    return counts;
}

DEVICE void write_fleet_chain(const Area& a, const Fleet& f, int* row, int width) {
    write_chain(a, row, width);
    FOR_LANES(at, 0, f.r.types > 1 ? width - 1 : 0) {
        if (row[at] >= 0 && row[at] < a.depots) a.c.depot[at] = f.s.kept[row[at + 1]];
    }
    __syncwarp();
    FOR_LANES(at, 0, f.r.types > 1 ? width - 1 : 0) {
        if (row[at] >= 0 && row[at] < a.depots) row[at] += (a.c.depot[at] + 1) << VEHICLE_BITS;
    }
    __syncwarp();
}
