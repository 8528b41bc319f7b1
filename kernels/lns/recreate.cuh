// Greedy insertion with blinks, under soft capacities. Each lane prices one position in constant time.
// A place is a slot to insert after, or a depot for a new route.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

// Notes each depot's penalty for taking the customer, and returns this lane's cheapest new route.
DEVICE Choice price_depots(const Problem& p, const Ruin& settings, const Chain& c, int customer, Load own) {
    Choice best;
    FOR_LANES(index, 0, c.counts[OPEN_DEPOTS]) {
        int depot = c.open_depots[index];
        i64 delivery = c.depot_delivery[depot], pickup = c.depot_pickup[depot];
        i64 added = depot_excess(p, depot, delivery + own.delivery, pickup + own.pickup) -
                    depot_excess(p, depot, delivery, pickup);
        i64 trip = arc(p, customer, depot) + __ldg(settings.arcs_in + customer * p.nodes + depot);
        c.surcharge[depot] = penalty(p, added, c.counts[DEPOT_WEIGHT]);
        best.consider(p.vehicle_cost + trip + c.surcharge[depot], depot);
    }
    __syncwarp();
    return best;
}

// Both arcs come from the customer's own row of a matrix, so the lanes' reads fall close together.
DEVICE void try_slot(const Problem& p, const Ruin& settings, const Chain& c, int customer, Load own, int slot,
                     Choice& best, i64 key) {
    int head = c.route[slot];
    if (head < 0 || c.size[head] == 0) return;
    i64 detour = __ldg(settings.arcs_in + customer * p.nodes + c.site[slot]) + arc(p, customer, c.site[c.next[slot]]) -
                 c.arc[slot];
    i64 rise = max(c.head_rise[slot] + own.delivery, c.tail_rise[slot] + own.pickup);
    i64 added = above(rise, max(p.capacity - c.delivery[head], (i64)c.tail_rise[head]));
    i64 price = max(detour, 0LL) + c.surcharge[c.site[head]] + penalty(p, added, c.counts[LOAD_WEIGHT]);
    if (best.loses_to(price, slot) && !chance(key, slot, settings.blink_rate)) best = {price, slot};
}

// Looks beside the `nearest` neighbours, or everywhere if that is 0.
DEVICE int best_place(const Problem& p, const Ruin& settings, const Chain& c, int customer, int nearest, i64 key) {
    Load own = stop(p, customer);
    Choice best = price_depots(p, settings, c, customer, own);
    const int* neighbours = settings.neighbours + (customer - p.depots) * settings.neighbour_count;
    FOR_LANES(index, 0, nearest ? 2 * nearest : c.counts[HEADS_END] - p.depots) {
        int slot = nearest ? __ldg(neighbours + index / 2) : p.depots + index;
        if (nearest && index % 2 && c.route[slot] >= 0) slot = c.previous[slot];
        try_slot(p, settings, c, customer, own, slot, best, key);
    }
    return warp_best(best).index;
}

DEVICE void insert(const Problem& p, const Chain& c, int customer, int slot) {
    if (slot < p.depots) slot = new_route(p, c, slot);
    save(c, c.route[slot]);
    link(c, slot, customer);
    refresh(p, c, c.route[slot]);
}

// Random, largest, farthest or nearest first, in the ratio 4:4:2:1. One lane runs this.
DEVICE void sort_removed(const Problem& p, const Ruin& settings, const Chain& c, i64 key) {
    int rule = below(key, 0, 11);
    for (int index = 0; index < c.counts[REMOVED]; ++index) {
        int customer = c.removed[index], place = index;
        i64 rank = rule < 4   ? mix(key, customer)
                   : rule < 8 ? -stop(p, customer).peak
                              : settings.remoteness[customer] * (rule < 10 ? -1 : 1);
        for (; place && c.order[place - 1] > rank; --place)
            c.order[place] = c.order[place - 1], c.removed[place] = c.removed[place - 1];
        c.order[place] = rank, c.removed[place] = customer;
    }
}

// Inserts the removed customers, and gives up once the objective passes `limit`.
// The first one starts a route at `first_depot`, unless that is negative.
DEVICE bool recreate(const Problem& p, const Ruin& settings, const Chain& c, int nearest, i64 limit, int first_depot,
                     i64 key) {
    for (int index = 0, count = c.counts[REMOVED]; index < count; ++index) {
        int customer = c.removed[index];
        int slot =
            index || first_depot < 0 ? best_place(p, settings, c, customer, nearest, mix(key, customer)) : first_depot;
        alone([&] { insert(p, c, customer, slot); });
        if (index + 1 < count && objective(p, c) > limit) return false;
    }
    return true;
}
