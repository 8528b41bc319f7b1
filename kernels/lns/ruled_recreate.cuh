// Greedy insertion under all the rules. A lane prices one position, with each type of vehicle that its depot has.
#pragma once
#include "fleet.cuh"
#include "recreate.cuh"

struct Penalties : Weights {
    i64 strain, fleet;
};

DEVICE i64 ruled_objective(const Area& a, const Fleet& f, int open, const RuledCounts& counts, Penalties weights) {
    return objective(a, counts, weights) + counts.strain * weights.strain +
           fleet_excess(a, f, open, counts) * weights.fleet;
}

// Of a route that is booked with `t.vehicle`, if it had `vehicle`.
DEVICE i64 price_with(const Area& a, const Fleet& f, Penalties weights, const Trip& t, int vehicle) {
    bool overused = f.s.used[vehicle] - (vehicle == t.vehicle) >= f.available[vehicle];
    i64 price =
        route_cost(f.r, vehicle, t.way.travel) + penalty(a.p, above(t.peak, f.r.capacity[vehicle]), weights.load);
    price += strain(f, vehicle, t.way, t.clock) * weights.strain;
    return price + (overused + is_barred(a, f, vehicle, t.depot)) * weights.fleet;
}

#define FOR_OPTIONS(option, depot) \
    EACH(option, f.r.first_option[a.c.entry[depot]], f.r.first_option[a.c.entry[depot] + 1])

DEVICE int any_vehicle(const Area& a, const Fleet& f, int depot, i64 key) {
    const int* first = f.r.first_option + a.c.entry[depot];
    return f.r.options[first[0] + below(key, 0, first[1] - first[0])];
}

// The trip with `stop` between two of its nodes, apart from its peak.
DEVICE Trip with_stop(const Area& a, const Fleet& f, Trip t, int before, int stop, int after) {
    Way cut = before == after ? Way{} : road(a, f, before, after);
    t.way = {t.way.travel - cut.travel, t.way.length - cut.length, t.way.stops, t.way.closed - cut.closed};
    t.way = join_ways(join_ways(t.way, way_at(f.stops + 8 * stop)),
                      join_ways(road(a, f, before, stop), road(a, f, stop, after)));
    if (!f.r.time_stride) return t;
    Clock head = join_clocks(clock_up_to(a, f, before), time_between(a, f, before, stop), own_clock(f, stop));
    t.clock = join_clocks(head, time_between(a, f, stop, after), clock_from(a, f, after));
    return t;
}

// `at` is a position of the draft to insert after or, counting up to -1, the open depot of a new route.
struct RuledPlace {
    int at, vehicle;
};

// Shortcuts count as free, except around a forbidden arc. Ties go to the first route, then type, then position.
DEVICE RuledPlace best_ruled_place(const Area& a, const Ruin& settings, const Fleet& f, Penalties weights, int length,
                                   int open, int stop, i64 key) {
    const WarpChain& c = a.c;
    Load own = demand(a, stop);
    Choice best;
    RuledPlace mine = {0, 0};
    int carried = 0;
    FOR_TILES(at, -open, length) {
        int start = latest(at, at < 0 || (at < length && c.node[at] < a.depots), carried);
        if (at >= length) continue;
        Trip t = at < 0 ? Trip{c.open_depots[at + open], -1, own.peak} : trip_at(a, f, start);
        int before = at < 0 ? t.depot : c.node[at], after = at < 0 ? t.depot : following(a, at, length);
        if (at >= 0 && chance(key, before * a.nodes + after, settings.blink_rate)) continue;
        Trip longer = with_stop(a, f, t, before, stop, after);
        i64 surcharge = penalty(a.p, overfill(a, t.depot, own), weights.depot);
        FOR_OPTIONS(option, t.depot) {
            int vehicle = f.r.options[option];
            i64 price = surcharge + price_with(a, f, weights, at < 0 ? longer : t, vehicle);
            if (at >= 0) {
                i64 inside = f.stops[8 * stop], peak = max(c.head[at] + own.delivery, c.tail[at] + own.pickup);
                i64 gain = strain(f, vehicle, longer.way, longer.clock) - strain(f, vehicle, t.way, t.clock);
                price +=
                    rated(f.r, vehicle, inside) + rated(f.r, vehicle, above(longer.way.travel, t.way.travel + inside));
                price += penalty(a.p, above(peak, max(f.r.capacity[vehicle], t.peak)), weights.load);
                price += max(gain, t.way.closed ? -CLOSED_STRAIN : 0LL) * weights.strain;
                price -= price_with(a, f, weights, t, t.vehicle);
            }
            int group = start * (int)f.r.types + vehicle;
            if (best.loses_to(price, group)) best = {price, group}, mine = {at, vehicle};
        }
    }
    Choice winner = warp_best(best);
    bool wins = best.value == winner.value && best.index == winner.index;
    return {(int)warp_min(wins ? mine.at : NEVER), (int)warp_min(wins ? mine.vehicle : NEVER)};
}

// `depot` is that of a new route, if `place.at` is negative.
DEVICE void insert_ruled(const Area& a, const Fleet& f, int stop, RuledPlace place, int depot, int& length,
                         RuledCounts& counts) {
    int start = place.at < 0 ? length : route_start(a, place.at);
    if (place.at >= 0)
        book_vehicle(a, f, start, route_end(a, start, length), f.s.vehicle[a.c.node[start + 1]], -1, counts);
    insert(a, stop, place.at, depot, length, counts);
    int end = route_end(a, start, length);
    measure(a, f, start, end);
    book_vehicle(a, f, start, end, place.vehicle, 1, counts);
}
