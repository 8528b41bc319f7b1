// Greedy insertion with blinks, under soft capacities and soft rules. Each lane prices one position in constant time.
// A shortcut counts as free, and so does less strain unless it goes around a closed road.
#pragma once
#include "vehicles.cuh"

// Returns the next node on the route of a position.
DEVICE int following(const Area& area, int at, int length) {
    const WarpChain& chain = area.chain;
    return at + 1 < length && chain.node[at + 1] >= area.depots ? chain.node[at + 1] : chain.depot[at];
}

DEVICE i64 detour(const Area& area, int before, int stop, int after) {
    return leg(area, before, stop) + leg(area, stop, after) - leg(area, before, after);
}

DEVICE i64 added_overload(const Area& area, int at, Load own, load_t capacity) {
    load_t head = area.chain.head[at];
    load_t tail = area.chain.tail[at];
    return above(max(head + own.delivery, tail + own.pickup), max(max(head, tail), capacity));
}

// `at` is a position of the draft to insert after or, counting up to -1, the open depot of a new route.
struct Place {
    int at;
    int vehicle;
};

// What inserting a stop at a position adds, whatever the vehicle.
struct Insertion {
    int at;
    int stop;
    Load own;
    i64 detour;
    Route route;     // as it is. For a new route, as it would be
    Further longer;  // the route with the stop
};

DEVICE i64 insertion_price(const Area& area, const Weights& weights, const Insertion& insertion, int vehicle) {
    const Problem& problem = area.problem;
    const Route& route = insertion.route;
    if (insertion.at < 0) {
        return HAS_RULES ? route_price(area, weights, route, vehicle) : route_cost(problem, vehicle, route.travel);
    }
    i64 overload = added_overload(area, insertion.at, insertion.own, capacity_of(problem, vehicle));
    i64 price = travel_cost(problem, vehicle, insertion.detour) + load_penalty(problem, overload, weights.load);
    if (HAS_RULES) {
        i64 added_strain = insertion.longer.strain(problem, vehicle) - route.further.strain(problem, vehicle);
        price += max(added_strain, -route.further.relief()) * weights.strain;
    }
    if (HAS_FLEET) {
        price += travel_cost(problem, vehicle, travel_inside(area, insertion.stop));
        if (vehicle != route.vehicle)
            price += route_price(area, weights, route, vehicle) - route_price(area, weights, route, route.vehicle);
    }
    return price;
}

// Ties go to the first route, then to the first type, then to the first position.
DEVICE Place best_place(const Area& area, const Ruin& settings, const Weights& weights, int length, int open, int stop,
                        i64 key) {
    const WarpChain& chain = area.chain;
    Load own = demand(area, stop);
    Choice best;
    Place mine = {0, 0};
    int carried = 0;
    FOR_TILES(at, -open, length) {
        bool is_new = at < 0;
        int start = HAS_RULES ? latest(at, is_new || (at < length && chain.node[at] < area.depots), carried) : 0;
        if (at >= length) continue;
        int depot = is_new ? chain.open_depots[at + open] : chain.depot[at];
        int before = is_new ? depot : chain.node[at];
        int after = is_new ? depot : following(area, at, length);
        Insertion insertion = {at, stop, own, max(detour(area, before, stop, after), 0LL)};
        if (HAS_RULES) insertion.longer = through(area, before, stop, after);
        if (is_new)
            insertion.route = {depot, -1, own.peak, insertion.detour + travel_inside(area, stop), insertion.longer};
        else if (HAS_RULES)
            insertion.route = route_at(area, start);
        i64 surcharge = load_penalty(area.problem, overfill(area, depot, own), weights.depot);
        Options options = options_of(area, depot);
        EACH(option, options.first, options.end) {
            int vehicle = vehicle_of(area.problem, option);
            i64 price = surcharge + insertion_price(area, weights, insertion, vehicle);
            int order = HAS_FLEET ? start * (int)area.problem.fleet.types + vehicle : at;
            bool is_better = HAS_FLEET ? best.loses_to(price, order) : price < best.value;
            if (is_better && (is_new || !chance(key, before * area.nodes + after, settings.blink_rate))) {
                best = {price, order};
                mine = {at, vehicle};
            }
        }
    }
    Choice winner = warp_best(best);
    if (!HAS_FLEET) return {winner.index, 0};
    bool wins = best.value == winner.value && best.index == winner.index;
    int at = warp_min(wins ? mine.at : NEVER);
    return {at, from_lane(mine.vehicle, first_lane(vote(wins)))};
}

// Moves the entries of the draft after `at` on by one.
DEVICE void make_room(const WarpChain& chain, int at, int length) {
    FOR_TILES(back, 0, length - at - 1) {
        int from = max(length - 1 - back, at);
        int node = chain.node[from];
        int depot = chain.depot[from];
        load_t head = chain.head[from];
        load_t tail = chain.tail[from];
        __syncwarp();
        if (from == at) continue;
        chain.node[from + 1] = node;
        chain.depot[from + 1] = depot;
        chain.head[from + 1] = head;
        chain.tail[from + 1] = tail;
    }
}

// `depot` is that of a new route, if `place.at` is negative.
DEVICE void insert(const Area& area, int stop, Place place, int depot, int& length, Counts& counts) {
    const WarpChain& chain = area.chain;
    Load own = demand(area, stop);
    int at = place.at;
    if (at < 0) {
        at = length++;
        ++counts.routes;
        if (!HAS_FLEET) counts.routing += area.problem.vehicle_cost;
        alone([&] {
            chain.node[at] = chain.depot[at] = depot;
            chain.head[at] = chain.tail[at] = 0;
            ++totals_of(area, depot)[ROUTES];
        });
    }
    depot = chain.depot[at];
    int start = route_start(area, at);
    int end = route_end(area, at, length) + 1;
    if (place.at >= 0) book_vehicle(area, start, -1, counts);
    if (!HAS_FLEET) {
        counts.routing += detour(area, chain.node[at], stop, following(area, at, length));
        counts.overload += added_overload(area, at, own, area.problem.capacity);
    }
    counts.overfill += overfill(area, depot, own);
    make_room(chain, at, length);
    alone([&] {
        chain.node[at + 1] = stop;
        totals_of(area, depot)[DELIVERY] += own.delivery;
        totals_of(area, depot)[PICKUP] += own.pickup;
    });
    ++length;
    set_vehicle(area, start, end, place.vehicle);
    survey(area, start, end, 0, counts);
    book_vehicle(area, start, 1, counts);
}

// Removed stops go back at random, largest first, farthest first or nearest first, in the ratio 4:4:2:1.
enum Order { RANDOM_BELOW = 4, LARGEST_BELOW = 8, FARTHEST_BELOW = 10, ORDERS = 11 };

// Stops are numbered from the farthest.
DEVICE i64 order_of(const Area& area, int stop, int draw, i64 key) {
    constexpr int STOPS = 1 << 16;
    i64 rank = -stop;
    if (draw < RANDOM_BELOW)
        rank = below(key, stop, ONE);
    else if (draw < LARGEST_BELOW)
        rank = -(demand(area, stop).peak >> area.problem.load_shift);
    else if (draw < FARTHEST_BELOW)
        rank = 0;
    return rank * STOPS + stop;
}

// Counts each stop's place.
DEVICE void sort_removed(const Area& area, int count, i64 key) {
    const WarpChain& chain = area.chain;
    place_t* sorted = chain.depot;  // which is free until the next survey
    int draw = below(key, 0, ORDERS);
    __syncwarp();
    FOR_TILES(index, 0, count) {
        int stop = chain.removed[min(index, count - 1)];
        i64 own = order_of(area, stop, draw, key);
        int place = 0;
        FOR_TILES(other, 0, count) {
            i64 theirs = order_of(area, chain.removed[min(other, count - 1)], draw, key);
            EACH(source, 0, min(LANES, count - (other - lane()))) place += from_lane(theirs, source) < own;
        }
        if (index < count) sorted[place] = stop;
    }
    copy(sorted, chain.removed, count);
}
