// How long a stretch is.
#pragma once
#include "../core/numbers.cuh"

struct Length {
    static constexpr bool IS_PRESENT = HAS_LENGTH;
    static constexpr int EXCESSES = 1;
    static constexpr bool MAY_RELIEVE = false;

    i64 distance;

    static DEVICE Length at(const Problem&, int) { return {0}; }
    static DEVICE Length join(Length a, Length b) { return {a.distance + b.distance}; }
    DEVICE bool equals(Length other) const { return distance == other.distance; }

    DEVICE Length after_road(const Problem& problem, int road) const {
        return {__ldg(problem.length.roads + road) + distance};
    }

    DEVICE i64 over_limit(const Problem& problem, int vehicle) const {
        return above(distance, __ldg(problem.length.limit + vehicle));
    }

    DEVICE void write_excess(const Problem& problem, int vehicle, i64* excess) const {
        excess[0] = over_limit(problem, vehicle);
    }

    DEVICE i64 strain(const Problem& problem, int vehicle) const {
        return units_in(over_limit(problem, vehicle), problem.length.strain_shift);
    }

    DEVICE i64 relief() const { return 0; }
};
