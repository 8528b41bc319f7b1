// What a stretch carries. Every instance has this part.
#pragma once
#include "../core/numbers.cuh"

struct Load {
    load_t delivery;
    load_t pickup;
    load_t peak;  // the highest load along the stretch on its own

    static DEVICE Load of(load_t delivery, load_t pickup) { return {delivery, pickup, max(delivery, pickup)}; }

    static DEVICE Load at(const Problem& problem, int node) {
        return of(__ldg(problem.delivery + node), __ldg(problem.pickup + node));
    }

    // Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups.
    static DEVICE Load join(Load a, Load b) {
        return {a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup)};
    }

    DEVICE bool operator==(Load other) const {
        return delivery == other.delivery && pickup == other.pickup && peak == other.peak;
    }
};

DEVICE i64 depot_excess(const Problem& problem, int depot, i64 delivery, i64 pickup) {
    i64 capacity = __ldg(problem.depot_capacity + depot);
    return above(delivery, capacity) + above(pickup, capacity);
}

DEVICE i64 load_penalty(const Problem& problem, i64 excess, i64 weight) {
    return units_in(excess, problem.load_shift) * weight;
}
