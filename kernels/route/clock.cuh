// How long a stretch takes, and how late it is.
#pragma once
#include "../core/numbers.cuh"

// A start from `early` to `late` gives the stretch its least duration and its least time warp.
struct Clock {
    static constexpr bool IS_PRESENT = HAS_CLOCK;
    static constexpr int EXCESSES = 2;
    static constexpr bool MAY_RELIEVE = false;

    i64 duration;
    i64 warp;
    i64 early;
    i64 late;

    static DEVICE Clock at(const Problem& problem, int node) {
        return {0, 0, __ldg(problem.clock.opens + node), __ldg(problem.clock.closes + node)};
    }

    // This is proposition 1 of Vidal, Crainic, Gendreau and Prins (2013), with the road between them already in b.
    static DEVICE Clock join(Clock a, Clock b) {
        i64 reach = a.duration - a.warp;
        i64 wait = above(b.early - reach, a.late);
        i64 warp = above(a.early + reach, b.late);
        i64 early = max(b.early - reach, a.early) - wait;
        i64 late = min(b.late - reach, a.late) + warp;
        return {a.duration + wait + b.duration, a.warp + warp + b.warp, early, late};
    }

    DEVICE Clock after_road(const Problem& problem, int road) const {
        i64 time = __ldg(problem.clock.roads + road);
        return {time + duration, warp, early - time, late - time};
    }

    DEVICE bool equals(Clock other) const {
        return duration == other.duration && warp == other.warp && early == other.early && late == other.late;
    }

    DEVICE i64 over_limit(const Problem& problem, int vehicle) const {
        return above(duration, __ldg(problem.clock.limit + vehicle));
    }

    DEVICE void write_excess(const Problem& problem, int vehicle, i64* excess) const {
        excess[0] = warp;
        excess[1] = over_limit(problem, vehicle);
    }

    DEVICE i64 strain(const Problem& problem, int vehicle) const {
        return units_in(warp + over_limit(problem, vehicle), problem.clock.strain_shift);
    }

    DEVICE i64 relief() const { return 0; }
};
