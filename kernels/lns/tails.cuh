// A step that lets two routes trade their tails. Windows chain stops so tightly that insertions seldom do that.
#pragma once
#include "ruled_recreate.cuh"

// After the position `at` of the draft's route from `start` up to `end`, with the loads of its head and its tail.
struct Cut {
    int start, end, at;
    i64 delivery, pickup, tail_delivery, tail_pickup;
};

// Each lane gets the cut at its own position.
DEVICE Cut cut_at(const Area& a, int start, int end, int at) {
    Cut cut = {start, end, at};
    EACH(position, start + 1, end) {
        Load own = demand(a, a.c.node[position]);
        if (position <= at)
            cut.delivery += own.delivery, cut.pickup += own.pickup;
        else
            cut.tail_delivery += own.delivery, cut.tail_pickup += own.pickup;
    }
    return cut;
}

// Of the arcs that attach the tail and lead it home. An empty route saves its vehicle.
DEVICE i64 link_cost(const Area& a, const Cut& head, const Cut& tail) {
    int node = a.c.node[head.at], depot = a.c.node[head.start];
    if (tail.at + 1 == tail.end) return node == depot ? -a.p.vehicle_cost : leg(a, node, depot);
    return leg(a, node, a.c.node[tail.at + 1]) + leg(a, a.c.node[tail.end - 1], depot);
}

// By the route's totals and its clock alone. The step is then judged exactly.
DEVICE i64 guessed_price(const Area& a, const Fleet& f, Penalties weights, const Cut& head, const Cut& tail) {
    int vehicle = f.s.vehicle[a.c.node[head.start + 1]];
    i64 overload =
        above(max(head.delivery + tail.tail_delivery, head.pickup + tail.tail_pickup), f.r.capacity[vehicle]);
    i64 price = link_cost(a, head, tail) + penalty(a.p, overload, weights.load);
    if (!f.r.time_stride) return price;
    int before = a.c.node[head.at], after = a.c.node[tail.at + 1 < tail.end ? tail.at + 1 : tail.start];
    Clock clock = join_clocks(clock_up_to(a, f, before), time_between(a, f, before, after), clock_from(a, f, after));
    i64 late = clock.warp + above(clock.duration, f.r.max_duration[vehicle]);
    return price + min(late >> f.time_shift, (i64)MOST_STRAIN) * weights.strain;
}

// A position on another route of the draft, of which it overlooks a quarter, or -1 for none.
DEVICE int best_partner(const Area& a, const Fleet& f, Penalties weights, const Cut& own, int length, i64 key) {
    Choice best;
    int index = 0;
    FOR_ROUTES(start, end, length) {
        bool is_alike = a.c.node[start] == a.c.node[0] && f.s.vehicle[a.c.node[start + 1]] == f.s.vehicle[a.c.node[1]];
        int last = index && below(key, index, 4) ? end - (own.at + 1 == own.end) : 0;
        FOR_LANES(at, start + (is_alike && own.at == 0), last) {
            Cut cut = cut_at(a, start, end, at);
            i64 price = guessed_price(a, f, weights, own, cut) + guessed_price(a, f, weights, cut, own);
            best.consider(price - link_cost(a, cut, cut), at);
        }
        ++index;
    }
    return warp_best(best).index;
}

// Cuts the nearest route beside its seed. The draft is measured, and becomes the new routes. Returns their length.
DEVICE int trade_tails(const Area& a, const Fleet& f, Penalties weights, int length, RuledCounts& counts, i64 key) {
    const WarpChain& c = a.c;
    Cut own = cut_at(a, 0, route_end(a, 0, length), 1 + c.rank[c.seeds[0]] - below(key, 0, 2));
    int at = best_partner(a, f, weights, own, length, key);
    __syncwarp();  // without a partner the draft is accepted at once, which writes the rank
    if (at < 0) return 0;
    int start = route_start(a, at), end = route_end(a, at, length), depot = c.node[0], other_depot = c.node[start];
    int vehicle = f.s.vehicle[c.node[1]], other_vehicle = f.s.vehicle[c.node[start + 1]];
    int first = own.at + end - at - 1, both = own.end + end - start - 2;
    EACH(turn, 0, 2) {
        book_vehicle(a, f, turn ? start : 0, turn ? end : own.end, turn ? other_vehicle : vehicle, -1, counts);
        survey(a, turn ? start : 0, turn ? end : own.end, -1, counts);
    }
    FOR_LANES(index, 0, both) {
        int rest = index - first, second = rest < at - start ? start + 1 + rest : own.at + 1 + rest - (at - start);
        c.removed[index] = c.node[rest >= 0 ? second : index < own.at ? 1 + index : at + 1 + index - own.at];
    }
    int middle = first ? first + 1 : 0, changed = middle + (both > first ? both - first + 1 : 0);
    alone([&] { c.node[0] = depot, c.node[middle] = other_depot; });
    FOR_LANES(index, 0, both) c.node[index < first ? 1 + index : middle + 1 + index - first] = c.removed[index];
    survey(a, 0, changed, 1, counts);
    counts.overfill = total_overfill(a);
    FOR_ROUTES(from, to, changed) {
        measure(a, f, from, to);
        book_vehicle(a, f, from, to, from < middle ? vehicle : other_vehicle, 1, counts);
    }
    return changed;
}
