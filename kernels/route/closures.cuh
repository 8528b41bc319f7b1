// How many forbidden arcs a stretch drives.
#pragma once
#include "../core/numbers.cuh"

struct Closures {
    static constexpr bool IS_PRESENT = HAS_CLOSURES;
    static constexpr int EXCESSES = 1;
    static constexpr bool MAY_RELIEVE = true;

    int driven;

    static DEVICE Closures at(const Problem&, int) { return {0}; }
    static DEVICE Closures join(Closures a, Closures b) { return {a.driven + b.driven}; }
    DEVICE Closures after_road(const Problem& problem, int road) const {
        return {problem.closures.roads[road] + driven};
    }
    DEVICE bool equals(Closures other) const { return driven == other.driven; }
    DEVICE i64 over_limit(const Problem&, int) const { return 0; }
    DEVICE void write_excess(const Problem&, int, i64* excess) const { excess[0] = driven; }
    DEVICE i64 strain(const Problem&, int) const { return (i64)CLOSED_STRAIN * driven; }

    // One more stop can go around a closed road.
    DEVICE i64 relief() const { return driven ? CLOSED_STRAIN : 0; }
};
