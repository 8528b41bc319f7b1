// How many customers a stretch has.
#pragma once
#include "../core/numbers.cuh"

struct Stops {
    static constexpr bool IS_PRESENT = HAS_RULES;
    static constexpr int EXCESSES = 1;
    static constexpr bool MAY_RELIEVE = false;

    int number;

    static DEVICE Stops at(const Problem& problem, int node) { return {node >= problem.depots}; }
    static DEVICE Stops join(Stops a, Stops b) { return {a.number + b.number}; }
    DEVICE Stops after_road(const Problem&, int) const { return *this; }
    DEVICE bool equals(Stops other) const { return number == other.number; }

    DEVICE i64 over_limit(const Problem& problem, int vehicle) const {
        return above(number, __ldg(problem.stops.limit + vehicle));
    }

    DEVICE void write_excess(const Problem& problem, int vehicle, i64* excess) const {
        excess[0] = over_limit(problem, vehicle);
    }

    DEVICE i64 strain(const Problem& problem, int vehicle) const { return STOP_STRAIN * over_limit(problem, vehicle); }
    DEVICE i64 most_strain() const { return (i64)MOST_STRAIN * number; }
    DEVICE i64 relief() const { return 0; }
};
