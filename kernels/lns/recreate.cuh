// Greedy insertion with blinks, under soft capacities and soft rules. Each lane prices one position in constant time.
// A shortcut counts as free, and so does less strain unless it goes around a closed road.
#pragma once
#include "vehicles.cuh"

DEVICE load_t added_overload(const Area& area, int at, Load own, load_t capacity) {
    load_t head = area.chain.head[at];
    load_t tail = area.chain.tail[at];
    return load_above(max(head + own.delivery, tail + own.pickup), max(max(head, tail), capacity));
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
    wider_arc_t detour;
    Route route;       // as it is. For a new route, as it would be
    Further longer;    // the route with the stop
    i64 booked_price;  // of the route as it is, if it could get another vehicle
};

DEVICE i64 insertion_price(const Area& area, const Weights& weights, const Insertion& insertion, int vehicle) {
    const Problem& problem = area.problem;
    const Route& route = insertion.route;
    if (insertion.at < 0) {
        return HAS_RULES ? route_price(area, weights, route, vehicle) : route_cost(problem, vehicle, route.travel);
    }
    load_t overload = added_overload(area, insertion.at, insertion.own, capacity_of(problem, vehicle));
    i64 price = travel_cost(problem, vehicle, insertion.detour) + load_penalty(area, overload, weights.load);
    if (HAS_RULES) {
        i64 added_strain = insertion.longer.strain(problem, vehicle) - route.further.strain(problem, vehicle);
        price += max(added_strain, -route.further.relief()) * weights.strain;
    }
    if (HAS_FLEET) {
        price += travel_cost(problem, vehicle, travel_inside(area, insertion.stop));
        if (vehicle != route.vehicle) price += route_price(area, weights, route, vehicle) - insertion.booked_price;
    }
    return price;
}

// The search for the place of one stop.
struct Search {
    const Ruin& settings;
    const Weights& weights;
    int length;  // of the draft
    int open;    // the number of the chain's depots
    int stop;
    Load own;
    i64 key;
};

// A position's best price. Its index breaks ties: they go to the first route, and then to the first type.
struct Offer {
    Choice choice;
    int vehicle;  // -1 if it is no better than the choice to beat
};

// Prices a position of the route at `start`, with each vehicle that may drive it. This is no collective.
DEVICE Offer offer_at(const Area& area, const Search& search, int at, int start, Choice to_beat) {
    constexpr bool PAYS_ITS_DETOUR = !HAS_FLEET && !Further::MAY_RELIEVE;  // Nothing takes from the price.
    const WarpChain& chain = area.chain;
    const Weights& weights = search.weights;
    Offer offer = {to_beat, -1};
    bool is_new = at < 0;
    int stop = search.stop;
    int before = is_new ? chain.open_depots[at + search.open] : chain.node[at];
    int depot = chain.depot[before];
    int after = following(area, at, before, !is_new && at + 1 < search.length);
    Insertion insertion = {at, stop, search.own, detour(area, before, stop, after).increase()};
    if (PAYS_ITS_DETOUR && insertion.detour >= to_beat.value) return offer;

    if (HAS_RULES) insertion.longer = through(area, before, stop, after);
    if (is_new)
        insertion.route = {depot, -1, search.own.peak, insertion.detour + travel_inside(area, stop), insertion.longer};
    else if (HAS_RULES)
        insertion.route = route_at(area, start);
    if (HAS_FLEET && !is_new && area.problem.fleet.types > 1)
        insertion.booked_price = route_price(area, weights, insertion.route, insertion.route.vehicle);
    i64 surcharge = load_penalty(area, overfill(area, depot, search.own), weights.depot);
    Options options = options_of(area, depot);
    EACH(option, options.first, options.end) {
        int vehicle = vehicle_of(area.problem, option);
        i64 price = surcharge + insertion_price(area, weights, insertion, vehicle);
        int order = HAS_FLEET ? start * (int)area.problem.fleet.types + vehicle : at;
        bool is_better = HAS_FLEET ? offer.choice.loses_to(price, order) : price < offer.choice.value;
        if (is_better) offer = {{price, order}, vehicle};
    }
    bool may_blink = offer.vehicle >= 0 && !is_new;
    if (may_blink && chance(search.key, before * area.nodes + after, search.settings.blink_rate)) return {to_beat, -1};
    return offer;
}

// Of equal offers, the first position wins. The nearest routes come first, so later tiles seldom have a better one.
DEVICE Place best_place(const Area& area, const Search& search) {
    Choice best;
    Place place = {-1, 0};
    int carried = 0;
    FOR_TILES(at, -search.open, search.length) {
        bool is_inside = at < search.length;
        int start = 0;
        if (HAS_RULES) start = latest(at, at < 0 || (is_inside && area.chain.node[at] < area.depots), carried);
        Offer offer = is_inside ? offer_at(area, search, at, start, best) : Offer{best, -1};
        if (!vote(offer.vehicle >= 0)) continue;
        best = warp_best(offer.choice);
        if (HAS_FLEET) {
            bool wins = offer.choice.value == best.value && offer.choice.index == best.index;
            place = from_lane(Place{at, offer.vehicle}, first_lane(vote(wins)));
        } else {
            place.at = best.index;
        }
    }
    return place;
}

// Moves the entries of the draft after `at` on by one.
DEVICE void make_room(const WarpChain& chain, int at, int length) {
    FOR_TILES(back, 0, length - at - 1) {
        int from = max(length - 1 - back, at);
        int node = chain.node[from];
        load_t head = chain.head[from];
        load_t tail = chain.tail[from];
        __syncwarp();
        if (from == at) continue;
        chain.node[from + 1] = node;
        chain.head[from + 1] = head;
        chain.tail[from + 1] = tail;
    }
}

// The entries of the draft from `first` up to `end`.
struct Span {
    int first;
    int end;
};

// Returns the stop's route, whose heads are left to measure. `depot` is that of a new route, if `place.at` is negative.
DEVICE Span insert(const Area& area, int stop, Place place, int depot, int& length, Counts& counts) {
    const WarpChain& chain = area.chain;
    Load own = demand(area, stop);
    int at = place.at;
    if (at < 0) {
        at = length++;
        ++counts.routes;
        if (!HAS_FLEET) counts.routing += area.problem.vehicle_cost;
        alone([&] {
            chain.node[at] = depot;
            chain.head[at] = chain.tail[at] = 0;
            ++totals_of(area, depot)[ROUTES];
        });
    }
    int before = chain.node[at];
    depot = chain.depot[before];
    int start = route_start(area, at);
    int end = route_end(area, at, length) + 1;
    if (place.at >= 0) book_vehicle(area, start, -1, counts);
    if (!HAS_FLEET) {
        int after = following(area, at, before, at + 1 < length);
        counts.routing += detour(area, before, stop, after).change();
        counts.overload += added_overload(area, at, own, area.problem.capacity);
    }
    counts.overfill += overfill(area, depot, own);
    make_room(chain, at, length);
    alone([&] {
        chain.node[at + 1] = stop;
        chain.depot[stop] = depot;
        totals_of(area, depot)[SPARE_DELIVERY] -= own.delivery;
        totals_of(area, depot)[SPARE_PICKUP] -= own.pickup;
    });
    ++length;
    set_vehicle(area, start, end, place.vehicle);
    survey_tails(area, start, end);
    book_vehicle(area, start, 1, counts);
    return {start, end};
}

// Removed stops go back at random, largest first, farthest first or nearest first, in the ratio 4:4:2:1.
enum Order { RANDOM_BELOW = 4, LARGEST_BELOW = 8, FARTHEST_BELOW = 10, ORDERS = 11 };

// Stops go back by rising priority, and then by number. They are numbered from the farthest.
DEVICE load_t priority_of(const Area& area, int stop, int draw, i64 key) {
    if (draw < RANDOM_BELOW) return below(key, stop, ONE);
    if (draw < LARGEST_BELOW) return -(demand(area, stop).peak >> (int)area.problem.load_shift);
    return draw < FARTHEST_BELOW ? 0 : -stop;
}

// Sorts the removed stops by counting, for each, those that go before it.
DEVICE void sort_removed(const Area& area, int count, i64 key) {
    const WarpChain& chain = area.chain;
    load_t* stops = chain.head;  // Both are free until the next survey.
    load_t* priorities = chain.tail;
    int draw = below(key, 0, ORDERS);
    __syncwarp();
    FOR_LANES(index, 0, count) {
        stops[index] = chain.removed[index];
        priorities[index] = priority_of(area, chain.removed[index], draw, key);
    }
    __syncwarp();
    FOR_LANES(index, 0, count) {
        int stop = stops[index];
        load_t priority = priorities[index];
        int place = 0;
        EACH(other, 0, count) {
            bool wins_ties = stops[other] < stop;  // Adding it turns the < below into <=.
            place += priorities[other] < priority + wins_ties;
        }
        chain.removed[place] = stop;
    }
    __syncwarp();
}
