// A stretch of a route under all the rules: its load, its way and its clock, with one `join`.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

// `travel` is its cost at the highest rate, and `closed` counts forbidden arcs.
struct Way {
    i64 travel, length, stops, closed;
};

// Starting from `early` to `late` gives its least duration and its least time warp.
struct Clock {
    i64 duration, warp, early, late;
};

struct Stretch {
    Load load;
    Way way;
    Clock clock;
    int first, last;  // its nodes at both ends
};

// Vidal, Crainic, Gendreau and Prins (2013), proposition 1.
DEVICE Clock join_clocks(Clock a, i64 time, Clock b) {
    i64 reach = a.duration - a.warp + time;
    i64 wait = above(b.early - reach, a.late), warp = above(a.early + reach, b.late);
    i64 early = max(b.early - reach, a.early) - wait, late = min(b.late - reach, a.late) + warp;
    return {a.duration + time + wait + b.duration, a.warp + warp + b.warp, early, late};
}

DEVICE Way join_ways(Way a, Way b) {
    return {a.travel + b.travel, a.length + b.length, a.stops + b.stops, a.closed + b.closed};
}

DEVICE Way road(const Rules& r, i64 travel, int origin, int target) {
    int length = __ldg(r.lengths + (origin * (int)r.length_stride + target));
    return {travel, length < 0 ? ~length : length, 0, length < 0};
}

DEVICE i64 time_between(const Rules& r, int origin, int target) {
    return __ldg(r.times + (origin * (int)r.time_stride + target));
}

DEVICE Clock window(const Rules& r, int node) { return {0, 0, __ldg(r.opens + node), __ldg(r.closes + node)}; }

// A depot's has no stops, so it also stands for an empty stretch.
DEVICE Stretch site(const Problem& p, const Rules& r, int node) {
    return {stop(p, node), {0, 0, node >= p.depots, 0}, window(r, node), node, node};
}

DEVICE Stretch join_stretches(const Problem& p, const Rules& r, Stretch a, Stretch b) {
    Way way = join_ways(join_ways(a.way, road(r, arc(p, a.last, b.first), a.last, b.first)), b.way);
    return {join(a.load, b.load), way, join_clocks(a.clock, time_between(r, a.last, b.first), b.clock), a.first,
            b.last};
}

// Either may be empty.
DEVICE Stretch join_stops(const Problem& p, const Rules& r, Stretch a, Stretch b) {
    if (a.way.stops == 0) return b;
    if (b.way.stops == 0) return a;
    return join_stretches(p, r, a, b);
}

DEVICE Stretch round_trip(const Problem& p, const Rules& r, int depot, Stretch stops) {
    Stretch home = site(p, r, depot);
    return join_stretches(p, r, join_stretches(p, r, home, stops), home);
}

DEVICE Clock clock_at(const i64* at) { return {at[0], at[1], at[2], at[3]}; }
DEVICE Way way_at(const i64* at) { return {at[0], at[1], at[2], at[3]}; }
DEVICE void store_four(i64* at, Clock c) { at[0] = c.duration, at[1] = c.warp, at[2] = c.early, at[3] = c.late; }
DEVICE void store_four(i64* at, Way w) { at[0] = w.travel, at[1] = w.length, at[2] = w.stops, at[3] = w.closed; }

DEVICE Stretch stretch_at(const i64* numbers, int index) {
    const i64* at = numbers + STRETCH * index;
    return {{(load_t)at[0], (load_t)at[1], (load_t)at[2]}, way_at(at + 3), clock_at(at + 7), (int)at[11], (int)at[12]};
}

DEVICE void store_stretch(i64* numbers, int index, Stretch s) {
    i64* at = numbers + STRETCH * index;
    at[0] = s.load.delivery, at[1] = s.load.pickup, at[2] = s.load.peak, at[11] = s.first, at[12] = s.last;
    store_four(at + 3, s.way), store_four(at + 7, s.clock);
}
